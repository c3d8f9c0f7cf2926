import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { CACHE, fail, findProgram, isRoot, run } from './run.ts';

/** The programs of OpenSSH 10.5, the judge, when it is there. */
export const JUDGE_BIN = join(CACHE, 'openssh-10.5', 'bin');

/** `sshd` as root wants an empty folder to drop its privileges in, and names it when it is missing. */
function makePrivilegeFolder(sshd: string): void {
  const key = join(CACHE, 'probe-host-key');
  mkdirSync(CACHE, { recursive: true });
  if (!existsSync(key)) run(findProgram('ssh-keygen') ?? 'ssh-keygen', ['-q', '-N', '', '-f', key]);
  const { stderr } = spawnSync(sshd, ['-t', '-f', '/dev/null', '-h', key], { encoding: 'utf8' });
  const folder = /Missing privilege separation directory: (\S+)/.exec(stderr)?.[1];
  if (folder) mkdirSync(folder, { recursive: true, mode: 0o755 });
}

export function ensureOpenSsh(): void {
  const sshd = join(JUDGE_BIN, 'sshd');
  if (!existsSync(sshd) && findProgram('micromamba')) {
    console.log('Installing OpenSSH 10.5 from conda-forge…');
    run('micromamba', [
      'create',
      '-y',
      '-q',
      '-p',
      join(JUDGE_BIN, '..'),
      '-c',
      'conda-forge',
      'openssh=10.5',
    ]);
  }
  if (existsSync(sshd)) console.log('OpenSSH: 10.5, from conda-forge.');
  else if (process.env.CI)
    fail('OpenSSH 10.5 could not be installed, and CI skips nothing. It needs micromamba.');
  else console.log('OpenSSH: the system’s own. Cases that need 10.5 are skipped; micromamba would fetch it.');

  for (const server of [sshd, findProgram('sshd')])
    if (isRoot && server && existsSync(server)) makePrivilegeFolder(server);
}
