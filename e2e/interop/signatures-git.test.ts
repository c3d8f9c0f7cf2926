import { describe, expect, test } from 'vitest';
import { testAgent } from '../support/agent.ts';
import { keygenProgram, testRepository } from '../support/git.ts';
import { lacksProgram, makeKey, ok, openssh, sshKeygen } from '../support/programs.ts';
import { scratch } from '../support/scratch.ts';

async function signingUser(env: NodeJS.ProcessEnv = {}) {
  const home = scratch();
  const key = await makeKey(home.at('key'));
  home.write('allowed', `me@x namespaces="git" ${home.read('key.pub')}`);
  home.write(
    '.gitconfig',
    `[user]\nname=Me\nemail=me@x\nsigningKey=${key}.pub\n[gpg]\nformat=ssh\n[gpg "ssh"]\nallowedSignersFile=~/allowed\nrevocationFile=~/revoked\n`,
  );
  home.write('revoked', '');
  const git = await testRepository(home, env);
  const [ours, theirs] = [keygenProgram(), openssh('ssh-keygen')].map(
    (program) => (args: string[], more?: NodeJS.ProcessEnv) =>
      git(['-c', `gpg.ssh.program=${program}`, ...args], more),
  );
  /** Status, signer and key of each commit, newest first, as git reads them from both tools alike. */
  const log = async () => {
    const args = ['log', '--format=%G? %GS %GK'];
    const expected = await ok(theirs(args));
    expect(await ok(ours(args))).toBe(expected);
    return expected.trim().split('\n');
  };
  const print = (await ok(sshKeygen(['-lf', key]))).split(' ')[1];
  return { home, ours, theirs, log, print };
}

const COMMIT = ['commit', '-S', '--allow-empty', '-m', 'A commit'];

describe.skipIf(lacksProgram('git'))('as git’s gpg.ssh.program', () => {
  test('each tool verifies what the other signed, as a key is retired, forgotten and revoked', async () => {
    const { home, ours, theirs, log, print } = await signingUser();
    await ok(ours(COMMIT, { GIT_COMMITTER_DATE: '2020-01-01T00:00:00Z' }));
    await ok(theirs(COMMIT));
    const [good, unknown] = [`G me@x ${print}`, `U  ${print}`];
    expect(await log()).toEqual([good, good]);
    await ok(ours(['tag', '-s', '-m', 'A tag', 'v1']));
    await ok(theirs(['verify-tag', 'v1']));

    home.write('allowed', `me@x valid-before="20210101" ${home.read('key.pub')}`);
    expect(await log()).toEqual([unknown, good]);
    home.write('revoked', home.read('key.pub'));
    expect(await log()).toEqual([unknown, 'B']);
    expect((await ours(['verify-commit', 'HEAD'])).status).toBe(1);
  });

  test('a literal key, whose private half is in the agent', async ({ onTestFinished }) => {
    const agent = await testAgent();
    onTestFinished(() => void agent.stop());
    const { home, ours, log, print } = await signingUser(agent.env);
    await ok(agent.sshAdd([home.at('key')]));
    await ok(ours(['-c', `user.signingKey=key::${home.read('key.pub').trim()}`, ...COMMIT]));
    expect(await log()).toEqual([`G me@x ${print}`]);
  });
});
