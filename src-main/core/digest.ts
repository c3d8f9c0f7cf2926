import crypto from 'node:crypto';

/** A one-shot hash. `crypto.hash` is twice as fast on short input, but came only with Node 20.12. */
export const digest: (algorithm: string, data: Uint8Array | string) => Buffer = crypto.hash
  ? (algorithm, data) => crypto.hash(algorithm, data, 'buffer')
  : (algorithm, data) => crypto.createHash(algorithm).update(data).digest();
