import { holdsPrivateKey } from './formats.ts';

/** The last is how the base64 of an OpenSSH private key starts. */
const SIGNS = ['PRIVATE KEY', 'PuTTY-User-Key-File', 'b3BlbnNzaC1rZXkt'];
/** Several times the largest key. The thorough look takes 40 ms for each MiB, and may run on the main thread. */
const HEAD_BYTES = 1 << 16;

/** `holdsPrivateKey` for a file of any length, into which a key may have been pasted far down. */
export function mentionsPrivateKey(bytes: Buffer): boolean {
  const encodings = bytes.includes(0) ? (['latin1', 'utf16le'] as const) : (['latin1'] as const);
  return (
    holdsPrivateKey(bytes.subarray(0, HEAD_BYTES)) ||
    encodings.some((encoding) => SIGNS.some((sign) => bytes.includes(Buffer.from(sign, encoding))))
  );
}
