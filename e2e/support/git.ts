import { KEYGEN_SCRIPT, ok, run, USER_NODE } from './programs.ts';
import { type Scratch, scratch } from './scratch.ts';

/** Real git, as the user whose settings are in `home`, in a new repository. */
export async function testRepository(home: Scratch, more: NodeJS.ProcessEnv = {}) {
  const cwd = scratch().dir;
  const git = (args: string[], env: NodeJS.ProcessEnv = {}) =>
    run('git', args, {
      cwd,
      env: { HOME: home.dir, GIT_CONFIG_GLOBAL: home.at('.gitconfig'), ...more, ...env },
    });
  await ok(git(['init', '-q']));
  return git;
}

/** keywright-keygen as one program, which is what `gpg.ssh.program` takes. */
export function keygenProgram(): string {
  return scratch().write(
    'keywright-keygen',
    `#!/bin/sh\nexec '${USER_NODE}' '${KEYGEN_SCRIPT}' "$@"\n`,
    0o755,
  );
}
