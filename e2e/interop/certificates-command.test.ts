// -s and -L beside ssh-keygen.
import { lstatSync, rmSync, symlinkSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { testAgent } from '../support/agent.ts';
import { KEY_KINDS } from '../support/key-kinds.ts';
import { keygen, lacksJudge, makeKey, ok, type RunOptions, sshKeygen } from '../support/programs.ts';
import { scratch } from '../support/scratch.ts';
import { HSM_PIN, lacksSoftHsm, SOFTHSM, testHsm } from '../support/softhsm.ts';

const keys = scratch();
const noJudge = lacksJudge();
beforeAll(() =>
  Promise.all([
    ...KEY_KINDS.map(([name, flags]) => makeKey(keys.at(name), ...flags)),
    makeKey(keys.at('locked'), '-N', 'secret', '-a', '1'),
  ]),
);

/** Has each tool sign fresh copies of the keys, and gives what ssh-keygen then sees. */
function signBoth(args: string[], names = ['ed25519'], options: RunOptions = {}) {
  return Promise.all(
    [keygen, sshKeygen].map(async (tool) => {
      const files = scratch();
      const operands = names.map((name) => `${name}.pub`);
      for (const name of operands.filter(keys.exists)) files.write(name, keys.read(name));
      const { status, stdout, stderr } = await tool([...args, ...operands], { ...options, cwd: files.dir });
      const made = names.map((name) => `${name}-cert.pub`).filter(files.exists);
      const lines = made.map(files.read).join('');
      return {
        status,
        stdout,
        stderr: status === 0 ? stderr.replaceAll('\r', '') : '',
        files: made.map((name) => [name, files.mode(name), files.read(name).split(' ').slice(2)]),
        listing: (await sshKeygen(['-L', '-f', '-'], { ...options, input: lines })).stdout,
        lines,
      };
    }),
  );
}

async function expectSame(args: string[], names?: string[], options?: RunOptions) {
  const [ours, theirs] = await signBoth(args, names, options);
  expect({ ...ours, lines: '' }).toEqual({ ...theirs, lines: '' });
  return theirs;
}

async function expectSameListing(input: string, options: RunOptions = {}, ...flags: string[]) {
  const [ours, theirs] = await Promise.all(
    [keygen, sshKeygen].map((tool) => tool(['-L', ...flags, '-f', '-'], { ...options, input })),
  );
  expect([ours.status, ours.stdout]).toEqual([theirs.status, theirs.stdout]);
}

const usual = (...more: string[]) => ['-s', keys.at('ed25519'), '-I', 'id', '-n', 'a,b', ...more];

describe.skipIf(noJudge)('-s and -L', () => {
  it.each(KEY_KINDS)('with a CA of type %s, for every type of key', async (ca) => {
    const names = KEY_KINDS.map(([name]) => name);
    const { listing, lines } = await expectSame(
      ['-s', keys.at(ca), '-I', 'id', '-n', 'a', '-z', '+18446744073709551613'],
      names,
    );
    expect(listing.match(/Type:/g)).toHaveLength(names.length);
    await expectSameListing(lines);
  });

  it.each([
    'clear permit-PTY no-touch-required verify-required force-command=a=b source-address=::1,10.0.0.0/8',
    'no-pty no-agent-forwarding no-port-forwarding no-user-rc no-x11-forwarding permit-X11-forwarding',
    'extension:z= extension:a=2 extension:a extension:a=10 critical:é=x critical:permit-pty extension:force-command=x',
    'verify-required no-verify-required no-touch-required touch-required',
    'force-command=a force-command=b',
    'source-address=10.0.0.1/8',
    'nonsense',
  ])('with the options %s', async (words) => {
    await expectSameListing(
      (await expectSame(usual(...words.split(' ').flatMap((word) => ['-O', word])))).lines,
    );
  });

  it.each([
    ['a host, which has no permissions by default', ['-O', 'permit-pty', '-h', '-O', 'permit-user-rc']],
    ['quiet', ['-q', '-z', '010', '-I', 'Zoë']],
    ['an empty principal', ['-n', 'a,,b']],
    ['257 principals', ['-n', Array.from({ length: 257 }, (_, index) => index).join()]],
    ['a serial too large', ['-z', '18446744073709551616']],
    ['a signature of another type', ['-t', 'rsa-sha2-256']],
    ['SHA-256', ['-s', keys.at('rsa'), '-t', 'rsa-sha2-256']],
    ['SHA-1', ['-s', keys.at('rsa'), '-t', 'ssh-rsa']],
    ['a passphrase', ['-s', keys.at('locked'), '-P', 'secret']],
    ['a wrong passphrase', ['-s', keys.at('locked'), '-P', 'wrong']],
  ])('%s', async (_name, flags) => void (await expectSame(usual(...flags))));

  it('warns of no principals, and stops at a missing key', async () => {
    expect((await expectSame(['-s', keys.at('ed25519'), '-I', ''])).stderr).toContain('no principals');
    expect((await expectSame(usual(), ['rsa', 'missing', 'ed25519'])).files).toHaveLength(1);
  });

  it.each([
    ['America/New_York', '20300701:20301103013000'],
    ['Australia/Lord_Howe', '203001011230:203007011230Z'],
    ['Asia/Kathmandu', '19900101:20300230235961'],
    ['JST-9', '20300101:20300701utc'],
    ['CET-1CEST,M3.5.0,M10.5.0/3', '20300101:20300701'],
    ['Europe/Berlin', '0x1:0x2000000000'],
    ['UTC', 'always:0xfffffffffffffffe'],
    ['UTC', '0x7fffffff:forever'],
    ['UTC', '20300101:20300101'],
    ['UTC', '20301301:forever'],
  ])('in %s, -V %s', async (TZ, period) => {
    const options = { env: { TZ } };
    await expectSameListing((await expectSame(usual('-V', period), undefined, options)).lines, options);
  });

  it.each([
    ['-4w:+1h30m', 4 * 604_800 + 5400],
    ['+1d:+52w1d', 52 * 604_800],
  ])('-V %s', async (period, seconds) => {
    for (const { listing } of await signBoth(usual('-V', period), undefined, { env: { TZ: 'UTC' } })) {
      const [, from, to] = /from (\S+) to (\S+)/.exec(listing);
      expect(Date.parse(`${to}Z`) - Date.parse(`${from}Z`)).toBe(seconds * 1000);
    }
  });

  it('lists a file with other lines in it, and refuses a forgery', async () => {
    const { lines } = await expectSame(usual());
    const [type, base64] = lines.split(' ');
    const forged = `${type} ${Buffer.from(Buffer.from(base64, 'base64').toString('latin1').replace('\x02id', '\x02ix'), 'latin1').toString('base64')}\n`;
    await expectSameListing(
      `# note\n${lines}${keys.read('rsa.pub')}junk\n${forged}  ${lines}`,
      {},
      '-E',
      'md5',
    );
    await expectSameListing(forged);
    const path = scratch().write('one-cert.pub', lines);
    expect(await ok(keygen(['-L', '-f', path]))).toBe(await ok(sshKeygen(['-L', '-f', path])));
  });
});

it('replaces a certificate through its link, keeps its mode, and writes no ledger', async () => {
  const files = scratch();
  files.write('k.pub', keys.read('rsa.pub'));
  symlinkSync(files.write('real', 'old', 0o640), files.at('k-cert.pub'));
  await ok(keygen(usual(files.at('k.pub')), { env: { KEYWRIGHT_DATA_DIR: files.at('data') } }));
  expect([
    lstatSync(files.at('k-cert.pub')).isSymbolicLink(),
    files.mode('real'),
    files.exists('data'),
  ]).toEqual([true, 0o640, false]);
  await ok(sshKeygen(['-L', '-f', files.at('real')]));
});

it.skipIf(noJudge)('-U signs with a CA that only a real agent holds', async () => {
  const agent = await testAgent();
  try {
    const files = scratch();
    await ok(agent.sshAdd([await makeKey(files.at('ca'), '-t', 'rsa', '-b', '1024')]));
    rmSync(files.at('ca'));
    const { listing } = await expectSame(
      usual('-U', '-s', files.at('ca.pub'), '-t', 'rsa-sha2-256'),
      ['ed25519', 'rsa'],
      { env: agent.env },
    );
    expect(listing.match(/using rsa-sha2-256/g)).toHaveLength(2);
    expect((await expectSame(usual('-U'), undefined, { env: agent.env })).status).toBe(255);
  } finally {
    agent.stop();
  }
});

it.skipIf(noJudge || lacksSoftHsm())('-D signs with each type of CA in SoftHSM', async () => {
  const { env, files, addKey } = await testHsm();
  for (const type of ['rsa', 'P-384', 'ed25519'] as const) await addKey(type);
  const held = (await ok(sshKeygen(['-D', SOFTHSM], { env }))).trim().split('\n');
  expect(held).toHaveLength(3);
  for (const line of held) {
    const [ca, key] = [files.write('ca.pub', line), files.write('k.pub', keys.read('ed25519.pub'))];
    await ok(keygen(usual('-s', ca, '-D', SOFTHSM, key), { env, input: `${HSM_PIN}\n` }));
    const print = (await ok(sshKeygen(['-l', '-f', ca]))).split(' ')[1];
    expect(await ok(sshKeygen(['-L', '-f', files.at('k-cert.pub')]))).toContain(`${print} (using`);
  }
});

it('keeps order in a long run, and writes all that came before a bad key', async () => {
  const files = scratch();
  const names = Array.from({ length: 600 }, (_, index) => `${index}.pub`);
  for (const name of names) files.write(name, name === '590.pub' ? 'junk' : keys.read('ed25519.pub'));
  const { status, stderr } = await keygen(usual('-z', '+0', ...names), { cwd: files.dir });
  expect([status, stderr.match(/^Signed/gm).length, files.exists('591-cert.pub')]).toEqual([255, 590, false]);
  expect(await ok(sshKeygen(['-L', '-f', files.at('589-cert.pub')]))).toContain('Serial: 589\n');
});
