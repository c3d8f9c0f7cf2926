import { holdsPrivateKey } from './formats.ts';

const SIGNS = ['PRIVATE KEY', 'PuTTY-User-Key-File'];

/** `holdsPrivateKey` for a file of any length, into which a key may have been pasted far down. */
export function mentionsPrivateKey(bytes: Buffer): boolean {
  const encodings = bytes.includes(0) ? (['latin1', 'utf16le'] as const) : (['latin1'] as const);
  return (
    holdsPrivateKey(bytes) ||
    encodings.some((encoding) => SIGNS.some((sign) => bytes.includes(Buffer.from(sign, encoding))))
  );
}
