import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { openssh, type RunOptions, run } from './programs.ts';
import { scratch } from './scratch.ts';

/** A real ssh-agent on a socket of its own. Call `stop` when done. */
export async function testAgent(agentEnv: NodeJS.ProcessEnv = {}) {
  const socket = scratch().at('agent');
  const child = spawn(openssh('ssh-agent'), ['-D', '-a', socket], { env: { ...process.env, ...agentEnv } });
  await once(child.stdout, 'data');
  const env = { SSH_AUTH_SOCK: socket };
  return {
    socket,
    env,
    sshAdd: (args: string[], options: RunOptions = {}) =>
      run(openssh('ssh-add'), args, { ...options, env: { ...env, ...options.env } }),
    stop: () => child.kill(),
  };
}
