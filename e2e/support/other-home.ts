// sshd finds ~/.ssh by the password database. nss_wrapper gives it one in which the account's home is a throwaway.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { lacks } from './programs.ts';
import { scratch } from './scratch.ts';

const LD_PRELOAD = 'libnss_wrapper.so';

/** The loader only complains of a library that it can't find. */
export const lacksOtherHome = () =>
  lacks(
    'nss_wrapper',
    process.platform === 'linux' && spawnSync('/bin/true', { env: { LD_PRELOAD } }).stderr.length === 0,
  );

/** A program that is given `env` takes `home` for the account's. */
export function otherHome() {
  const home = scratch();
  const { username, uid, gid } = userInfo();
  const others = readFileSync('/etc/passwd', 'utf8').replace(new RegExp(`^${username}:.*\n`, 'm'), '');
  const passwd = home.write('passwd', `${username}:x:${uid}:${gid}::${home.dir}:/bin/sh\n${others}`);
  return { home, env: { LD_PRELOAD, NSS_WRAPPER_PASSWD: passwd, NSS_WRAPPER_GROUP: '/etc/group' } };
}
