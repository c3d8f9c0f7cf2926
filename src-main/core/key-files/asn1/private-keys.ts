// Private keys in ASN.1: standing alone, as OpenSSL's "traditional" files have them, or inside PKCS#8 (RFC 5958).
import {
  bytesOf,
  type Der,
  der,
  encodeDer,
  findTagged,
  isInteger,
  isSequence,
  itemsOf,
  parseDer,
} from '../../asn1/der.ts';
import { withoutTrailer } from '../../asn1/outline.ts';
import type { PrivateKey } from '../../keys/algorithm.ts';
import { halvesDiffer } from '../../keys/private-key.ts';
import { sameKey } from '../../keys/public-key.ts';
import { dsaLayout, layOutPrivate, layOutPublic, layoutOf, pkcs1, sec1 } from './layouts.ts';

/** Version 2 of PKCS#8 repeats the public key. Its tag should be implicit, but 1Password's is explicit. */
function statedPublicKey(items: Der[]): Buffer | undefined {
  const stated = findTagged(items, 1);
  if (!stated) return undefined;
  return stated.idBlock.isConstructed ? bytesOf(itemsOf(stated)[0]) : bytesOf(stated).subarray(1);
}

function readPrivateKeyInfo(items: Der[]): PrivateKey {
  const [oid, parameters] = itemsOf(items[1]);
  const layout = layoutOf(oid);
  const key = layout.readPrivate(parseDer(bytesOf(items[2])), parameters);
  const stated = statedPublicKey(items);
  if (stated && !sameKey(layout.readPublic(stated, parameters), key.publicKey)) throw halvesDiffer();
  return key;
}

/** Reads an unencrypted key of either kind. Its structure says which it is, since labels are often wrong. */
export function readPrivateDer(bytes: Buffer): PrivateKey {
  const structure = parseDer(withoutTrailer(bytes));
  const items = itemsOf(structure);
  if (isSequence(items[1])) return readPrivateKeyInfo(items);
  return (isInteger(items[1]) ? (items.length === 6 ? dsaLayout : pkcs1) : sec1).readPrivate(structure);
}

export function writeTraditional(key: PrivateKey): { label: string; body: Buffer } {
  const { label, alone } = layOutPrivate(key);
  return { label, body: encodeDer(alone) };
}

export function writePrivateKeyInfo(key: PrivateKey): Buffer {
  const { alone, wrapped = alone } = layOutPrivate(key);
  const { identifier } = layOutPublic(key.publicKey);
  return encodeDer(der.sequence(der.integer(0), identifier, der.octets(encodeDer(wrapped))));
}
