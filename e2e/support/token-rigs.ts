// What lets outside programs reach the software token.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { KEYGEN_SCRIPT, lacks, lacksProgram, type RunOptions, run, USER_NODE } from './programs.ts';
import { scratch } from './scratch.ts';
import { type SoftToken, tokensEnv } from './soft-token.ts';

export const rigFile = (name: string) => join(import.meta.dirname, 'token', name);

/** Builds one of the C files in `token/` as a shared library. */
export function buildLibrary(name: string, ...flags: string[]): string {
  const library = scratch().at(`${name}.so`);
  execFileSync('gcc', ['-shared', '-fPIC', '-o', library, rigFile(`${name}.c`), ...flags]);
  return library;
}

export const lacksStockRig = () =>
  lacksProgram('gcc') || lacks('libfido2-dev', existsSync('/usr/include/fido.h'));

let shim: string | undefined;

/** The environment in which stock OpenSSH, and Keywright too, see exactly these tokens. */
export function stockEnv(...tokens: SoftToken[]) {
  shim ??= buildLibrary('libfido2-shim');
  return { ...tokensEnv(...tokens), LD_PRELOAD: shim };
}

/** Debian's Python packages belong to its own Python, which needn't be the first on the path. */
export const SYSTEM_PYTHON = '/usr/bin/python3';

export const lacksPythonFido2 = () =>
  lacks('python3-fido2', spawnSync(SYSTEM_PYTHON, ['-c', 'import fido2']).status === 0);
export const lacksUsbRig = () => lacksProgram('gcc') || lacksProgram('umockdev-run');

let hidrawShim: string | undefined;

/** Runs keywright-keygen with a fake USB device that has a keyboard and, as /dev/hidraw7, this token. */
export function keygenOverUsb(token: SoftToken | undefined, args: string[], options: RunOptions) {
  hidrawShim ??= buildLibrary('hidraw-shim');
  const preload = `LD_PRELOAD=${hidrawShim}:libumockdev-preload.so.0`;
  return run(
    'umockdev-run',
    ['-d', rigFile('usb-token.umockdev'), '--', 'env', preload, USER_NODE, KEYGEN_SCRIPT, ...args],
    {
      ...options,
      env: token && { TEST_HIDRAW_SOCKET: token.path },
    },
  );
}
