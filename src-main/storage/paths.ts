import { userInfo } from 'node:os';
import { join, resolve, sep } from 'node:path';

export interface Places {
  home: string;
  /** The folder that stands for `~/.ssh`. */
  sshDir: string;
}

/** The account's name and home. A container may run under a number that has neither. */
export function account(env: NodeJS.ProcessEnv): { username: string; homedir: string } {
  try {
    return userInfo();
  } catch {
    return { username: env.USER ?? 'user', homedir: env.HOME ?? '.' };
  }
}

/** Like `ssh`, this goes by the account's home and not by `$HOME`. */
export function findPlaces(env: NodeJS.ProcessEnv): Places {
  const home = account(env).homedir;
  return { home, sshDir: env.KEYWRIGHT_SSH_DIR ? resolve(env.KEYWRIGHT_SSH_DIR) : join(home, '.ssh') };
}

/** A path as people write it, with `~` for their home. */
export function displayPath({ home }: Pick<Places, 'home'>, path: string): string {
  return path.startsWith(home + sep) ? `~${path.slice(home.length)}` : path;
}
