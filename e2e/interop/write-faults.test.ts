// Every command that writes, killed at each step, on a full disk, and in a read-only folder.
import { chmodSync, cpSync, readdirSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { isRoot } from '../../scripts/setup/run.ts';
import { isSiblingName, sweepSiblings } from '../../src-main/storage/sibling.ts';
import { KEYGEN_SCRIPT, lacksProgram, makeKey, ok, run, sshKeygen, USER_NODE } from '../support/programs.ts';
import { type Scratch, scratch } from '../support/scratch.ts';

const COMMANDS = {
  'a new key': '-t ed25519 -N  -f new',
  'a key over another': '-t ed25519 -N  -C longer-than-before -f key',
  'a passphrase': '-p -P  -N  -f key',
  'a comment': '-c -C longer-than-before -f key',
  'a certificate': '-s key -I longer-than-before -n name key.pub',
  'a signature': '-Y sign -n file -f key hosts',
  'hashing known hosts': '-H -f hosts',
  'removing a host': '-R one -f hosts',
  'a new KRL': '-k -f new.krl key.pub',
  'a KRL’s update': '-k -u -f krl key.pub',
};
const STEPS = '/^(fsync|rename|link|unlink)';

const model = scratch();
beforeAll(async () => {
  await makeKey(model.at('key'));
  model.write('hosts', `one ${model.read('key.pub')}two ${model.read('key.pub')}`);
  for (const words of ['-s key -I old -n name key.pub', '-k -f krl'])
    await ok(sshKeygen(words.split(' '), { cwd: model.dir }));
});

/** Runs the command on a fresh copy of the files, under `wrapper`. */
async function attempt(command: string, wrapper: string[], mode = 0o700) {
  const files = scratch();
  cpSync(model.dir, files.dir, { recursive: true });
  chmodSync(files.dir, mode);
  // With one thread for file work, "the second call" means the same in every run.
  const env = { UV_THREADPOOL_SIZE: '1', UV_USE_IO_URING: '0', NODE_EXTRA_CA_CERTS: undefined };
  const args = [...wrapper, USER_NODE, KEYGEN_SCRIPT, ...command.split(' ')];
  const ran = await run('env', args, { cwd: files.dir, env, input: 'y\n' });
  chmodSync(files.dir, 0o700);
  return { files, ...ran };
}

const contents = (files: Scratch) =>
  Object.fromEntries(
    readdirSync(files.dir, { withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map(({ name }) => [name, files.bytes(name).toString('latin1')]),
  );

describe.skipIf(lacksProgram('strace')).each(Object.entries(COMMANDS))('%s', (_name, command) => {
  test('killed at each step leaves old or new files, and a sweep leaves matching pairs', async () => {
    const log = scratch();
    const strace = ['strace', '-f', '-qq', '-o', log.at('calls'), '-e', `trace=${STEPS}`];
    const clean = await attempt(command, strace);
    expect(clean.status).toBe(0);
    const calls = log.read('calls').match(/\w+(?=\()/g);
    const [before, after] = [contents(model), contents(clean.files)];

    for (const [index, call] of calls.entries()) {
      const when = calls.slice(0, index + 1).filter((each) => each === call).length;
      const where = `${call} ${when}`;
      const { files, signal } = await attempt(command, [
        ...strace,
        '-e',
        `inject=${call}:signal=KILL:when=${when}`,
      ]);
      expect(signal, where).toBe('SIGKILL');
      const left = contents(files);
      for (const name of Object.keys({ ...before, ...left }).filter((each) => !isSiblingName(each))) {
        // New content is random in part, but its length is not.
        if (left[name] !== before[name])
          expect(left[name], `${where}: ${name}`).toHaveLength(after[name].length);
      }

      await sweepSiblings(files.dir);
      expect(readdirSync(files.dir).filter(isSiblingName), where).toEqual([]);
      for (const key of ['key', 'new'].filter(files.exists))
        expect(await ok(sshKeygen(['-yf', files.at(key)])), where).toBe(files.read(`${key}.pub`));
    }
  });

  test('on a full disk or in a read-only folder says so, and changes nothing', async () => {
    const full = await attempt(command, ['sh', '-c', `trap '' XFSZ; exec prlimit --fsize=20 "$@"`, 'sh']);
    const asUser = isRoot ? ['setpriv', '--bounding-set', '-dac_override', '--inh-caps', '-all'] : [];
    const readOnly = await attempt(command, asUser, 0o500);
    expect([full.stderr, readOnly.stderr]).toEqual([
      expect.stringContaining('pass the size that the system allows'),
      expect.stringContaining('Permission denied'),
    ]);
    for (const { files, status } of [full, readOnly]) {
      expect(status).not.toBe(0);
      expect([contents(files), readdirSync(files.dir)]).toEqual([contents(model), readdirSync(model.dir)]);
    }
  });
});
