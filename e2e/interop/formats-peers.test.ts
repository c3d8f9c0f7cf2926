// What we write, other programs read; what they write, we read. Each format's reading is also tested beside its code.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { findProgram } from '../../scripts/setup/run.ts';
import { deriveKey } from '../../src-main/core/kdf/derive-key.ts';
import { encodeKeyFile, encodePublicFile, formatNamed } from '../../src-main/core/key-files/formats.ts';
import { formatKey } from '../../src-main/core/key-files/public-line.ts';
import { chooseAlgorithm } from '../../src-main/core/keys/algorithms.ts';
import { generatePrivateKey } from '../../src-main/core/keys/private-key.ts';
import { lacksKeyPeers, openSample, SAMPLE_PASSPHRASE, withoutComment } from '../support/key-samples.ts';
import { keygen, lacksOlderJudge, makeKey, ok, run, sshKeygen } from '../support/programs.ts';
import { scratch } from '../support/scratch.ts';

const files = scratch();
const PASS = files.write('pass', `${SAMPLE_PASSPHRASE}\n`);
const KINDS: [type: string, bits?: number][] = [
  ['ed25519'],
  ['ecdsa', 256],
  ['ecdsa', 384],
  ['ecdsa', 521],
  ['rsa', 1024],
  ['dsa'],
];
const puttygen = (...args: string[]) => ok(run('puttygen', args));
const olderKeygen = (...args: string[]) => ok(run(findProgram('ssh-keygen'), args));

async function written(type: string, bits: number | undefined, format: string, passphrase: string) {
  const key = await generatePrivateKey(chooseAlgorithm(type, bits));
  const options = {
    comment: Buffer.from('ä comment'),
    passphrase: Buffer.from(passphrase),
    rounds: 1,
    deriveKey,
  };
  const path = scratch().write('key', await encodeKeyFile(formatNamed(format), key, options));
  return { key, path, line: formatKey({ key: key.publicKey }) };
}

describe.skipIf(lacksKeyPeers())('other programs', () => {
  const ppks = [
    ...KINDS.flatMap(([type, bits]) => [
      [type, bits, 'ppk', ''],
      [type, bits, 'ppk2', SAMPLE_PASSPHRASE],
    ]),
    ['ed25519', undefined, 'ppk', SAMPLE_PASSPHRASE],
    ['rsa', 1024, 'ppk2', ''],
  ];
  test.each(ppks)(
    'puttygen opens our %s %s in %s with %j, and we open what it makes of that',
    async (type, bits, format, passphrase) => {
      const { path, line } = await written(type, bits, format, passphrase);
      const lock = ['-P', '--new-passphrase', PASS, '--ppk-param', 'memory=64,passes=1'];
      await puttygen(path, '--old-passphrase', PASS, ...lock, '-o', `${path}.ppk`);
      expect(await openSample(readFileSync(`${path}.ppk`))).toMatchObject({ line, comment: 'ä comment' });
    },
  );

  test.each(['argon2d', 'argon2i', 'argon2id'])('a PPK 3 with %s opens', async (kdf) => {
    const path = scratch().at('key');
    await puttygen(
      '-t',
      'ed25519',
      '--new-passphrase',
      PASS,
      '--ppk-param',
      `kdf=${kdf},memory=256,passes=2,parallelism=3`,
      '-o',
      path,
    );
    const { line, file } = await openSample(readFileSync(path));
    expect([line, file.protection.kdf]).toEqual([withoutComment(await puttygen('-L', path)), kdf]);
  });

  test('a PPK with a certificate in it gives both', async () => {
    const key = await makeKey(scratch().at('key'));
    await ok(sshKeygen(['-qs', key, '-I', 'id', '-n', 'me', `${key}.pub`]));
    await puttygen(key, '--certificate', `${key}-cert.pub`, '-o', `${key}.ppk`);
    const { line, file } = await openSample(readFileSync(`${key}.ppk`));
    expect([line, file.certificate.principals]).toEqual([
      withoutComment(readFileSync(`${key}.pub`, 'utf8')),
      ['me'],
    ]);
  });

  test.each(KINDS)('openssl finds the same %s %s in our private and public ASN.1', async (type, bits) => {
    for (const [format, passphrase] of [
      ['pkcs8', ''],
      ...(type === 'ed25519' ? [] : [['pem', SAMPLE_PASSPHRASE]]),
    ]) {
      const { key, path } = await written(type, bits, format, passphrase);
      const ours = await encodePublicFile(formatNamed('spki'), { key: key.publicKey }, Buffer.alloc(0));
      expect(
        await ok(run('openssl', ['pkey', '-in', path, '-passin', `file:${PASS}`, '-check', '-pubout'])),
      ).toBe(`Key is valid\n${ours}`);
    }
  });

  test.each([['ed25519'], ['ecdsa', '-s', '521'], ['rsa', '-s', '1024'], ['dss']])(
    'dropbearkey’s %s is read',
    async (...flags) => {
      const path = scratch().at('key');
      const printed = await ok(run('dropbearkey', ['-t', ...flags, '-f', path]));
      expect(printed).toContain(`\n${(await openSample(readFileSync(path))).line} `);
    },
  );

  test('an RFC 4716 comment is continued over lines that puttygen and ssh-keygen read past', async () => {
    const { key, line } = await written('ed25519', undefined, 'openssh', '');
    const comment = `"long": ${'äöü '.repeat(40)}\\`;
    const bytes = await encodePublicFile(
      formatNamed('rfc4716'),
      { key: key.publicKey },
      Buffer.from(comment),
    );
    expect(
      Math.max(
        ...bytes
          .toString('latin1')
          .split('\n')
          .map(({ length }) => length),
      ),
    ).toBe(72);
    expect(await ok(sshKeygen(['-if', scratch().write('key', bytes)]))).toBe(`${line}\n`);
    expect((await openSample(bytes)).comment).toBe(comment);
  });

  test('-t rsa1 makes a key that ssh-keygen1 and puttygen take, and -p -m converts it', async () => {
    const key = scratch().at('identity');
    const made = await keygen(['-t', 'rsa1', '-b', '1024', '-N', '', '-C', 'old', '-f', key]);
    expect(made.stderr).toContain('today’s OpenSSH won’t use');
    for (const args of [['-y'], ['-lv'], ['-l', '-E', 'md5'], ['-B']]) {
      const theirs = await ok(run('ssh-keygen1', [...args, '-f', key]));
      expect((await ok(keygen([...args, '-f', key]))).replace(/ old\n/, '\n')).toBe(theirs);
    }
    expect(await ok(keygen(['-lf', `${key}.pub`]))).toBe(await ok(run('ssh-keygen1', ['-lf', `${key}.pub`])));

    await ok(keygen(['-pf', key, '-N', SAMPLE_PASSPHRASE]));
    await puttygen(
      key,
      '--old-passphrase',
      PASS,
      '-P',
      '--new-passphrase',
      '/dev/null',
      '-o',
      `${key}.plain`,
    );
    expect(await ok(run('ssh-keygen1', ['-yf', `${key}.plain`]))).toBe(
      `${withoutComment(readFileSync(`${key}.pub`, 'utf8'))}\n`,
    );

    await ok(keygen(['-pf', key, '-P', SAMPLE_PASSPHRASE, '-N', '', '-m', 'PEM']));
    expect(await ok(sshKeygen(['-yf', key]))).toBe(await ok(keygen(['-if', `${key}.pub`])));
  });

  test('an RSA key under 1024 bits is read, with a note', async () => {
    const key = scratch().at('key');
    await ok(run('openssl', ['genrsa', '-out', key, '512']));
    const { stdout, stderr } = await keygen(['-yf', key]);
    expect(stdout).toMatch(/^ssh-rsa AAAA/);
    expect(await ok(keygen(['-ef', key, '-m', 'PKCS8']))).toBe(
      await ok(run('openssl', ['pkey', '-in', key, '-pubout'])),
    );
    expect(stderr).toContain('fewer than 1024 bits');
  });

  test('a chain of X.509 certificates gives the first one’s key', async () => {
    const { at, read, write } = scratch();
    const request = (name: string, ...more: string[]) =>
      ok(
        run('openssl', [
          'req',
          '-x509',
          '-newkey',
          'ec',
          '-pkeyopt',
          'ec_paramgen_curve:P-256',
          '-nodes',
          '-subj',
          `/CN=${name}`,
          '-keyout',
          at(name),
          '-out',
          at(`${name}.crt`),
          ...more,
        ]),
      );
    await request('ca');
    await request('leaf', '-CA', at('ca.crt'), '-CAkey', at('ca'));
    const args = ['-i', '-m', 'PKCS8', '-f', write('chain', read('leaf.crt') + read('ca.crt'))];
    expect(await ok(keygen(args))).toBe(await ok(sshKeygen(['-yf', at('leaf')])));

    await ok(
      run('openssl', [
        'pkcs12',
        '-export',
        '-in',
        at('leaf.crt'),
        '-inkey',
        at('leaf'),
        '-passout',
        'pass:x',
        '-out',
        at('bundle'),
      ]),
    );
    expect(await keygen(['-yf', at('bundle')])).toMatchObject({
      status: 255,
      stderr: expect.stringMatching(/PKCS#12[\s\S]*openssl pkcs12/),
    });
  });
});

describe.skipIf(lacksOlderJudge())('DSA, judged by the older OpenSSH', () => {
  test.each(['RFC4716', 'PEM', 'PKCS8'])('-t dsa -m %s makes a key that it reads', async (format) => {
    const key = scratch().at('key');
    const made = await keygen(['-t', 'dsa', '-m', format, '-N', '', '-C', 'old', '-f', key]);
    expect(made.stderr).toContain('today’s OpenSSH won’t use');
    for (const args of [
      ['-yf', key],
      ['-lvf', key],
      ['-e', '-m', format, '-f', key],
    ])
      expect(await ok(keygen(args))).toBe(await olderKeygen(...args));
  });

  test('its signature is good for us, and ours for it', async () => {
    const { key, path } = await written('dsa', undefined, 'openssh', '');
    const { write, at } = scratch();
    const user = await makeKey(at('user'));
    await olderKeygen('-qs', path, '-I', 'id', '-n', 'me', `${user}.pub`);
    expect(await ok(keygen(['-lf', `${user}-cert.pub`]))).toContain('(ED25519-CERT)');

    const { certificate } = (await openSample(readFileSync(`${user}-cert.pub`))).file;
    const ours = await key.algorithm.sign(key, certificate.signed, 'ssh-dss');
    const blob = Buffer.concat([certificate.blob.subarray(0, -ours.length), ours]);
    const resigned = write('resigned.pub', `ssh-ed25519-cert-v01@openssh.com ${blob.toString('base64')}\n`);
    expect(await olderKeygen('-Lf', resigned)).toContain('Signing CA: DSA');
  });
});
