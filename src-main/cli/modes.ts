import type { Mode } from './command.ts';
import type { Flags } from './getopt.ts';

interface ModeRow {
  /** Any one of these flags selects the mode. */
  flags: string;
  takesOperands?: true;
  /** A command loads only the code of its own mode. */
  load(): Promise<{ run: Mode }>;
}

/** Where several mode flags are given, the first row wins, as it does in `ssh-keygen`. */
const MODES: readonly ModeRow[] = [
  { flags: 'Y', takesOperands: true, load: () => import('./modes/signatures.ts') },
  { flags: 'k', takesOperands: true, load: () => import('./modes/make-krl.ts') },
  { flags: 'Q', takesOperands: true, load: () => import('./modes/query-krl.ts') },
  { flags: 's', takesOperands: true, load: () => import('./modes/sign-certificates.ts') },
  { flags: 'L', load: () => import('./modes/show-certificates.ts') },
  { flags: 'FHR', load: () => import('./modes/known-hosts.ts') },
  { flags: 'D', load: () => import('./modes/pkcs11.ts') },
  { flags: 'K', load: () => import('./modes/download-keys.ts') },
  { flags: 'lB', load: () => import('./modes/fingerprint.ts') },
  { flags: 'p', load: () => import('./modes/change-passphrase.ts') },
  { flags: 'c', load: () => import('./modes/change-comment.ts') },
  { flags: 'e', load: () => import('./modes/export-key.ts') },
  { flags: 'i', load: () => import('./modes/import-key.ts') },
  { flags: 'y', load: () => import('./modes/print-public.ts') },
  { flags: 'r', load: () => import('./modes/sshfp.ts') },
  { flags: 'M', takesOperands: true, load: () => import('./modes/moduli.ts') },
  { flags: 'A', load: () => import('./modes/host-keys.ts') },
];

const GENERATE: ModeRow = { flags: '', load: () => import('./modes/generate.ts') };

export function modeFor(flags: Flags): ModeRow {
  return MODES.find((row) => [...row.flags].some((letter) => flags.has(letter))) ?? GENERATE;
}
