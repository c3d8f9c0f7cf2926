// Every type, cipher and format: ssh-keygen reads ours, we read its, and both print the same.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { deriveKey } from '../../src-main/core/kdf/derive-key.ts';
import { identify, unlockKeyFile } from '../../src-main/core/key-files/formats.ts';
import { bubbleBabble, fingerprint } from '../../src-main/core/keys/fingerprint.ts';
import { ACCEPT_ALL, KEY_KINDS } from '../support/key-kinds.ts';
import { keygen, lacksJudge, makeKey, ok, openssh, run, sharedData, sshKeygen } from '../support/programs.ts';
import { scratch } from '../support/scratch.ts';
import { testServer } from '../support/sshd.ts';

const PASSPHRASE = 'pässphrase';
const TOOLS = [
  ['ours', keygen],
  ['ssh-keygen’s', sshKeygen],
] as const;

async function expectSame(args: string[], options = {}) {
  expect(await ok(keygen(args, options))).toBe(await ok(sshKeygen(args, options)));
}

describe.each(TOOLS)('a key of %s', (_maker, make) => {
  test.each(KEY_KINDS)('%s prints the same in both, and logs in', async (_name, flags) => {
    const key = scratch().at('key');
    await ok(make(['-q', ...flags, '-f', key, '-N', PASSPHRASE, '-a', '2', '-C', 'a cömment']));
    await expectSame(['-y', '-P', PASSPHRASE, '-f', key]);
    await expectSame(['-lvf', key]);
    await expectSame(['-Bf', `${key}.pub`]);

    const server = await testServer([ACCEPT_ALL]);
    server.authorize(readFileSync(`${key}.pub`, 'utf8'));
    expect(await ok(server.login(key, { passphrase: PASSPHRASE, args: ['-o', ACCEPT_ALL] }))).toBe('in\n');
  });

  const ciphers = execFileSync(openssh('ssh'), ['-Q', 'cipher'], { encoding: 'utf8' }).trim().split('\n');
  const stored = [
    ...ciphers.map((cipher) => ['-t', 'ed25519', '-Z', cipher, '-a', '1', '-N', PASSPHRASE]),
    ...KEY_KINDS.filter(([name]) => /^(rsa|ecdsa)/.test(name)).flatMap(([name, flags]) =>
      ['PEM', 'PKCS8'].flatMap((format) =>
        // Encryption doesn't depend on the curve.
        (/384|521/.test(name) ? [''] : ['', PASSPHRASE]).map((passphrase) => [
          ...flags,
          '-m',
          format,
          '-N',
          passphrase,
        ]),
      ),
    ),
    ...(lacksJudge()
      ? []
      : ['', PASSPHRASE].map((passphrase) => ['-t', 'ed25519', '-m', 'PKCS8', '-N', passphrase])),
  ];
  test.each(stored.map((flags) => [flags.join(' '), flags]))(
    'stored with %s opens in the other',
    async (_name, flags) => {
      const files = scratch();
      await ok(make(['-q', ...flags, '-f', files.at('key'), '-C', '']));
      const other = make === keygen ? sshKeygen : keygen;
      expect((await ok(other(['-y', '-P', PASSPHRASE, '-f', files.at('key')]))).trim()).toBe(
        files.read('key.pub').trim(),
      );

      const { format, protection } = await identify(files.bytes('key'));
      expect(format.id).toBe(flags.includes('-m') ? flags[flags.indexOf('-m') + 1].toLowerCase() : 'openssh');
      expect(protection !== undefined).toBe(flags.at(-1) !== '');
      if (flags.includes('-Z')) expect(protection).toEqual({ cipher: flags[3], kdf: 'bcrypt', rounds: 1 });
    },
  );
});

test('-l reads a whole authorized_keys or known_hosts as ssh-keygen does', async () => {
  const files = scratch();
  await makeKey(files.at('a'), '-t', 'ecdsa');
  await ok(sshKeygen(['-qs', await makeKey(files.at('ca')), '-I', 'id', '-n', 'me', files.at('a.pub')]));
  const [key, certificate] = ['a.pub', 'a-cert.pub'].map((name) =>
    files.read(name).split(' ').slice(0, 2).join(' '),
  );
  const forged = certificate.replace(/.(?=.{12}$)/, (char) => (char === 'A' ? 'B' : 'A'));
  const lines = [
    key,
    '# a remark',
    '',
    `  ${key}   two  words `,
    `host,10.0.0.1 ${key}`,
    `host\t${key}\tcomment`,
    `@revoked host ${key}`,
    `from="a b",command="echo \\"x y\\"" ${key}`,
    `${key} #remark`,
    `${key} \x1b[1m\xe4 \xc3\xa4\tz`,
    'junk',
    key.slice(0, -8),
    `${certificate} certified`,
    forged,
  ];
  files.write('list', Buffer.from(`${lines.join('\n')}\n`, 'latin1'));
  for (const flags of [['-l'], ['-lv', '-E', 'md5'], ['-l', '-E', 'SHA512'], ['-Bv']])
    await expectSame([...flags, '-f', files.at('list')]);
  await expectSame(['-lf', files.at('list')], { env: { LC_ALL: 'C' } });
  await expectSame(['-lf', '-'], { input: files.bytes('list') });
  await expectSame(['-lvf', files.at('a-cert.pub')]);
});

test('an EC key with its curve spelled out, as LibreSSL writes it, is read', async () => {
  const key = scratch().at('key');
  await ok(
    run('openssl', [
      'ecparam',
      '-genkey',
      '-name',
      'secp384r1',
      '-param_enc',
      'explicit',
      '-noout',
      '-out',
      key,
    ]),
  );
  await expectSame(['-yf', key]);
});

const testData = sharedData('openssh-testdata/sshkey');

test.skipIf(!testData)('every key of OpenSSH’s test data gives its listed fingerprints', async () => {
  const read = (name: string) => readFileSync(join(testData, name));
  const names = readdirSync(testData);
  let checked = 0;
  for (const name of names.filter((each) => !/\.(fp|bb|param\.\w+)$|^pw$/.test(each))) {
    const file = await identify(read(name));
    const passphrase = Buffer.from(read('pw').toString().trim());
    const key = file.unlock
      ? (await unlockKeyFile(file, passphrase, deriveKey)).key.publicKey
      : file.publicKey;
    // rsa_n, rsa_1_pw and rsa_1_sha1 are all rsa_1 in other clothes.
    const stem = name
      .replace(/\.pub$/, '')
      .replace(/_pw$|_sha\d+/, '')
      .replace(/_n$/, '_1');
    expect(fingerprint(key), name).toBe(read(`${stem}.fp`).toString().trim());
    if (names.includes(`${stem}.fp.bb`))
      expect(bubbleBabble(key), name).toBe(read(`${stem}.fp.bb`).toString().trim());
    checked++;
  }
  expect(checked).toBeGreaterThan(40);
});

test.skipIf(!testData || lacksJudge())(
  'the files of security keys and certificates print as in ssh-keygen',
  async () => {
    const files = scratch();
    for (const name of ['ecdsa_sk1', 'ed25519_sk1']) {
      const key = files.write(name, readFileSync(join(testData, name)));
      await expectSame(['-yf', key]);
      await ok(keygen(['-pf', key, '-N', PASSPHRASE, '-a', '1']));
      await expectSame(['-yf', key, '-P', PASSPHRASE]);
    }
    const publicFiles = readdirSync(testData).filter((name) => name.endsWith('.pub'));
    const all = files.write(
      'all',
      Buffer.concat(publicFiles.map((name) => readFileSync(join(testData, name)))),
    );
    await expectSame(['-lvf', all]);
  },
);
