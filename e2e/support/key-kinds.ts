import { lacksJudge } from './programs.ts';

/** Every kind of key that ssh-keygen makes without a token, as its flags. RSA is small only to be quick. */
export const KEY_KINDS: [name: string, flags: string[]][] = [
  ['ed25519', ['-t', 'ed25519']],
  ['ecdsa-256', ['-t', 'ecdsa']],
  ['ecdsa-384', ['-t', 'ecdsa', '-b', '384']],
  ['ecdsa-521', ['-t', 'ecdsa', '-b', '521']],
  ['rsa', ['-t', 'rsa', '-b', '1024']],
  ...(lacksJudge() ? [] : [['mldsa44-ed25519', ['-t', 'mldsa44-ed25519']]]),
];

/** The option with which ssh and sshd accept every one of them. */
export const ACCEPT_ALL = lacksJudge()
  ? 'PubkeyAcceptedAlgorithms +ssh-ed25519'
  : 'PubkeyAcceptedAlgorithms +ssh-mldsa44-ed25519@openssh.com,ssh-mldsa44-ed25519-cert-v01@openssh.com';
