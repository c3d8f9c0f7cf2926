// The token's U2F messages.
import { signWith, type TokenState } from './state.ts';
import { vendorBatch } from './vendor.ts';

const word = (value: number) => Buffer.of(value >> 8, value);
const [OK, NEEDS_TOUCH, WRONG_DATA, UNKNOWN] = [0x9000, 0x6985, 0x6a80, 0x6d00].map(word);

/** `touched` says whether a finger is there now, and asks for one if not. */
export function u2f(state: TokenState, apdu: Buffer, touched: () => boolean): Buffer {
  const [, instruction, control] = apdu;
  if (instruction === 3) return Buffer.concat([Buffer.from('U2F_V2'), OK]);
  const [hash, siteHash] = [apdu.subarray(7, 39), apdu.subarray(39, 71)];
  if (instruction === 1) {
    if (!touched()) return NEEDS_TOUCH;
    const { id, cose } = state.create('', -7, undefined, 1, siteHash);
    const point = Buffer.concat([Buffer.of(4), cose.get(-2) as Buffer, cose.get(-3) as Buffer]);
    const signature = signWith(vendorBatch.privateKey, Buffer.of(0), siteHash, hash, id, point);
    return Buffer.concat([Buffer.of(5), point, Buffer.of(id.length), id, vendorBatch.der, signature, OK]);
  }
  if (instruction !== 2) return UNKNOWN;
  const credential = state.find(siteHash, apdu.subarray(72, 72 + apdu[71]));
  if (credential?.algorithm !== -7 || credential.protection === 3) return WRONG_DATA;
  if (control === 7 || !touched()) return NEEDS_TOUCH;
  const header = Buffer.concat([Buffer.of(1), state.nextCounter()]);
  return Buffer.concat([header, signWith(credential.privateKey, siteHash, header, hash), OK]);
}
