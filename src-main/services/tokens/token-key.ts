import type { CredentialKey } from '../../core/fido/auth-data.ts';
import type { PrivateKey } from '../../core/keys/algorithm.ts';
import { makePrivateKey } from '../../core/keys/private-key.ts';
import { type SecurityKeyPrivate, type SecurityKeyPublic, SK_FLAG } from '../../core/keys/security-key.ts';

export type TokenKey = PrivateKey<SecurityKeyPublic, SecurityKeyPrivate>;

export function makeTokenKey(
  { algorithm, point }: CredentialKey,
  application: string,
  keyHandle: Buffer,
  flags: number,
): TokenKey {
  return makePrivateKey(algorithm, {
    fields: { point, application: Buffer.from(application) },
    secret: { flags, keyHandle: Buffer.from(keyHandle), reserved: Buffer.alloc(0) },
  });
}

export function withBit(flags: number, bit: number, on: boolean): number {
  return on ? flags | bit : flags & ~bit;
}

export function withFlags({ algorithm, fields, secret }: TokenKey, flags: number): TokenKey {
  return makePrivateKey(algorithm, { fields, secret: { ...secret, flags } });
}

export function flagsFor(wanted: Record<keyof typeof SK_FLAG, boolean>): number {
  return (
    (wanted.touch ? SK_FLAG.touch : 0) |
    (wanted.verify ? SK_FLAG.verify : 0) |
    (wanted.resident ? SK_FLAG.resident : 0)
  );
}
