// The RSA keys of the SSH-1 protocol, which OpenSSH removed in 7.6. They never signed, and had no certificates.
import { bitLength, toBigInt } from '../wire/integers.ts';
import type { KeyAlgorithm } from './algorithm.ts';
import { type RsaPrivate, type RsaPublic, rsa } from './rsa.ts';

export const rsa1: KeyAlgorithm<RsaPublic, RsaPrivate> = {
  ...rsa,
  // SSH-1 has no wire names. These two only ever pass between Keywright's own processes.
  name: 'rsa1',
  certificateName: 'rsa1-has-no-certificates',
  type: 'rsa1',
  label: 'RSA1',
  title: 'SSH-1 RSA',
  summary: 'For the SSH-1 protocol, which is broken. Today’s OpenSSH won’t use it.',
  defaultFileName: 'identity',
  sizes: rsa.sizes && { ...rsa.sizes, default: 2048 },
  signatureNames: [],
  sshfp: undefined,
  obsolete: true,
  ssh1: {
    successor: rsa,
    fingerprinted: ({ n, e }) => Buffer.concat([n, e]),
    publicText: ({ n, e }) => `${bitLength(n)} ${toBigInt(e)} ${toBigInt(n)}`,
  },
  sign: undefined,
  verify: async () => false,
};
