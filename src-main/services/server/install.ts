// Keywright never runs as root. Where it may not write, it writes elsewhere, and shows how to install the files.
import { access, constants } from 'node:fs/promises';
import { basename, join, posix } from 'node:path';
import { platform } from '../../../src-shared/platform/platform.ts';
import { serverCommand } from '../../../src-shared/shell-quote.ts';
import type { Context } from '../context.ts';

export async function mayWriteIn(folder: string): Promise<boolean> {
  // Node can't read an access list, and there is no sudo to fall back on: the write itself will tell.
  if (platform.permissions === 'access-lists') return true;
  return access(folder, constants.W_OK).then(
    () => true,
    () => false,
  );
}

/** Where files wait that are meant for another place. */
export function stagingFolder({ sshDir }: Context, name: string): string {
  return join(sshDir, 'servers', name.replaceAll(':', '_'));
}

export interface Installation {
  from: string;
  to: string;
  privateKeys: string[];
  publicFiles: string[];
}

/** The private keys go first, and the shell's noclobber stops everything at one that is there already. */
export function installFilesCommand({ from, to, privateKeys, publicFiles }: Installation): string {
  const ends = (path: string): [string, string] => [
    posix.join(from, basename(path)),
    posix.join(to, basename(path)),
  ];
  const keyLines = privateKeys.map(ends).flatMap(([source, target]) => {
    const [quoted, there] = [serverCommand(source), serverCommand(target)];
    return [`test -s ${quoted}; test -s ${there} || rm -f ${there}`, `cat ${quoted} > ${there}`];
  });
  const lines = [
    ...keyLines,
    ...publicFiles.map((path) => serverCommand('install', '-m', '644', ...ends(path))),
  ];
  if (lines.length === 1) return `sudo ${lines.join()}`;
  return `sudo sh -ec ${serverCommand(['set -C; umask 077', ...lines].join('\n'))}`;
}
