// The limits of docs/limits.md that the command line has, each tried just past it, under a cap on memory and time.
import { beforeAll, expect, test } from 'vitest';
import { Writer } from '../../src-main/core/wire/writer.ts';
import { type Content, MiB, rsaLine, wireLine, writePast } from '../support/past-limits.ts';
import { KEYGEN_SCRIPT, lacksProgram, makeKey, ok, run, sshKeygen, USER_NODE } from '../support/programs.ts';
import { scratch } from '../support/scratch.ts';

const CAPS = [`--data=${1024 * MiB}`, '--cpu=20', 'timeout', '100'];
const files = scratch();

beforeAll(async () => {
  await makeKey(files.at('key'));
  await makeKey(files.at('locked'), '-N', 'passphrase', '-a', '1');
  await makeKey(files.at('pkcs8'), '-N', 'passphrase', '-t', 'ecdsa', '-m', 'PKCS8');
  await ok(sshKeygen(['-Y', 'sign', '-n', 'file', '-f', files.at('key'), files.at('key.pub')]));
});

/** The armoured file with its content changed. */
function patched(name: string, patch: (body: Buffer) => Buffer): string {
  const [begin, ...rest] = files.read(name).trim().split('\n');
  const body = patch(Buffer.from(rest.slice(0, -1).join(''), 'base64'));
  return `${begin}\n${body.toString('base64')}\n${rest.at(-1)}\n`;
}

function manyRounds(body: Buffer): Buffer {
  body.writeUInt32BE(1_000_001, body.indexOf('bcrypt') + 30);
  return body;
}

/** The count of 2048 grows by two bytes, and the 16 bytes or 8 of salt before it give them up. */
function manyIterations(body: Buffer): Buffer {
  const at = body.indexOf(Buffer.from('02020800', 'hex'));
  const salt = body[at - 18] === 4 && body[at - 17] === 16 ? 16 : 8;
  body[at - salt - 1] -= 2;
  body.write('020405f5e101', at - 2, 'hex');
  return body;
}

const ppk = (memory: number, passes: number) => () =>
  `PuTTY-User-Key-File-3: ssh-ed25519\nEncryption: aes256-cbc\nComment: c\nPublic-Lines: 1\n${files.read('key.pub').split(' ')[1]}
Key-Derivation: Argon2id\nArgon2-Memory: ${memory}\nArgon2-Passes: ${passes}\nArgon2-Parallelism: 1\nArgon2-Salt: ${'ab'.repeat(16)}
Private-Lines: 1\n${'A'.repeat(64)}\nPrivate-MAC: ${'ab'.repeat(32)}\n`;

/** Every other serial, in bitmaps of 8,192 serials each. */
function manySerials(): Buffer {
  const section = new Writer().string('').string('');
  for (let index = 0n; index <= 2048n; index++)
    section.uint8(0x22).string(
      new Writer()
        .uint64(1n + index * 20_000n)
        .string(Buffer.alloc(2048, 0x55))
        .finish(),
    );
  const header = new Writer().bytes(Buffer.from('SSHKRL\n\0')).uint32(1).bytes(Buffer.alloc(32));
  return header.uint8(1).string(section.finish()).finish();
}

const wideDsa = () => wireLine('ssh-dss', ...[1251, 20, 20, 20].map((length) => Buffer.alloc(length, 1)));
const VERIFY = '-Y verify -n file -I a -s key.pub.sig -f';
const principals = Array.from({ length: 257 }, (_, index) => `p${index}`).join();

const ROWS: [what: string, command: string, content: Content, complaint: RegExp][] = [
  ['a key file', '-y -f past', MiB, /over 1 MiB/],
  ['a list for -l', '-l -f past', 500 * MiB, /over 500 MiB/],
  ['a list for -L', '-L -f past', 256 * MiB, /over 256 MiB/],
  ['RSA', '-e -f past', () => rsaLine(2048), /more than 16384 bits/],
  ['DSA', '-e -f past', wideDsa, /DSA/],
  ['bcrypt', '-y -P x -f past', () => patched('locked', manyRounds), /1,000,001 rounds/],
  ['PBKDF2', '-y -P x -f past', () => patched('pkcs8', manyIterations), /100,000,001 rounds/],
  ['Argon2’s memory', '-y -P x -f past', ppk(MiB + 1, 1), /more than 1 GiB/],
  ['Argon2’s passes', '-y -P x -f past', ppk(MiB, 257), /limit on work/],
  ['principals', `-s key -I a -n ${principals} key.pub`, 0, /256/],
  ['known_hosts', '-R a -f past', 1024 * MiB, /over 1 GiB/],
  ['a line', '-F a -f past', () => `${'a'.repeat(MiB + 1)}\n`, /over 1 MiB/],
  ['the lines of a file', '-R a -f past', () => '\n'.repeat(10_000_001), /over 10,000,000 lines/],
  ['a line of candidates', '-M screen -f past out', () => 'a'.repeat(MiB + 1), /1 MiB/],
  ['a KRL', '-Q -f past key.pub', 256 * MiB, /over 256 MiB/],
  ['a CA’s serials', '-Q -f past key.pub', manySerials, /over 16,777,216/],
  ['a signature', '-Y check-novalidate -n file -s past', MiB, /over 1 MiB/],
  ['allowed signers', `${VERIFY} past`, 32 * MiB, /over 32 MiB/],
  ['allowed signers’ entries', `${VERIFY} past`, () => 'a\n'.repeat(100_001), /over 100,000 lines/],
];

test.skipIf(lacksProgram('prlimit')).each(ROWS)('%s', async (_what, command, content, complaint) => {
  writePast(files, 'past', content);
  const args = [...CAPS, USER_NODE, KEYGEN_SCRIPT, ...command.split(' ')];
  const { status, stderr } = await run('prlimit', args, { cwd: files.dir, input: files.read('key.pub') });
  expect(stderr.slice(-1000)).toMatch(complaint);
  expect([1, 255]).toContain(status);
});
