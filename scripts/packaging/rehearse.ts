// Compiling is a third of a short command's time, so the build runs the everyday ones once and keeps their bytecode.
import { execFile } from 'node:child_process';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ROOT } from '../setup/run.ts';

/** By mode, in order. The first makes the key that the others use. */
const REHEARSALS: Readonly<Record<string, string[]>> = {
  generate: ['-q', '-N', '', '-f', 'key'],
  'print-public': ['-y', '-f', 'key'],
  fingerprint: ['-l', '-f', 'key.pub'],
  signatures: ['-Y', 'sign', '-n', 'file', '-f', 'key', 'key.pub'],
  'change-passphrase': ['-p', '-P', '', '-N', '', '-f', 'key'],
  'export-key': ['-e', '-f', 'key.pub'],
  'sign-certificates': ['-s', 'key', '-I', 'id', '-n', 'me', 'key.pub'],
  'show-certificates': ['-L', '-f', 'key-cert.pub'],
  'make-krl': ['-k', '-f', 'krl'],
  'query-krl': ['-Q', '-f', 'krl', 'key-cert.pub'],
  'known-hosts': ['-H', '-f', 'hosts'],
};

/** Bytecode fits one version of Node, on one system. */
export async function rehearseCommands(node: string, folder: string): Promise<void> {
  const cwd = await mkdtemp(join(tmpdir(), 'keywright-build-'));
  const runner = join(ROOT, 'scripts', 'compile-ahead.js');
  try {
    await writeFile(join(cwd, 'hosts'), 'example.org ssh-ed25519 AAAA\n');
    for (const [mode, args] of Object.entries(REHEARSALS))
      await promisify(execFile)(node, [runner, join(folder, `keygen-${mode}.cjs`), ...args], { cwd });
  } finally {
    await rm(cwd, { recursive: true, force: true });
  }
}
