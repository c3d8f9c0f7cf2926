// The rows for ASN.1 files. Their codecs, and the ASN.1 library with them, load only when such a file turns up.
import { hasArmor } from '../../text/armor.ts';
import type { KeyFileFormat } from '../format.ts';

const PEM_LABELS = ['RSA PRIVATE KEY', 'EC PRIVATE KEY'];
const PKCS8_LABELS = ['PRIVATE KEY', 'ENCRYPTED PRIVATE KEY'];

function labelIn(text: string, labels: string[]): string {
  return labels.find((label) => hasArmor(text, label)) ?? '';
}

export const pem: KeyFileFormat = {
  id: 'pem',
  title: 'PEM',
  keepsComment: false,
  holds: ({ type }) => ['rsa', 'ecdsa'].includes(type),
  recognise: ({ text }) => labelIn(text, PEM_LABELS) !== '',
  read: async ({ text }) => (await import('./pem.ts')).readPem(text, labelIn(text, PEM_LABELS)),
  writePrivate: async (key, options) => (await import('./pem.ts')).writePem(key, options),
};

export const pkcs8: KeyFileFormat = {
  id: 'pkcs8',
  title: 'PKCS#8',
  keepsComment: false,
  holds: ({ type }) => ['rsa', 'ecdsa', 'ed25519'].includes(type),
  recognise: ({ text }) => labelIn(text, PKCS8_LABELS) !== '',
  read: async ({ text }) => (await import('./pkcs8.ts')).readPkcs8(text, labelIn(text, PKCS8_LABELS)),
  writePrivate: async (key, options) => (await import('./pkcs8.ts')).writePkcs8(key, options),
};
