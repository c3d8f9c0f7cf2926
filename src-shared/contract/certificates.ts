import { z } from 'zod';
import type { Template } from './certificate-profile.ts';
import { id, request } from './request.ts';

export interface AuthorityView {
  /** Its key's fingerprint. */
  id: string;
  name: string;
  type: string;
  /** "type base64". */
  publicKey: string;
  /** Where its private key is. Absent when that is not on this computer, and it can't sign. */
  place?: string;
  /** Its key is on a FIDO token. */
  onToken: boolean;
  /** It has more than one signature algorithm, as RSA does. */
  choosesSignature: boolean;
  /** The wire name that both ends must list, for a type that is off by default. */
  optIn?: string;
  /** In seconds. */
  maxValidity?: number;
  requireAttestation: boolean;
  createdAt: bigint;
}

/** `renewed` is still valid, and has a successor. `pending` is not yet valid. */
const STATES = ['valid', 'expiring', 'renewed', 'pending', 'expired', 'revoked'] as const;
export type CertificateState = (typeof STATES)[number];

const filter = z.strictObject({
  /** Words of an identity, principal, comment or serial; a fingerprint; or `principal:NAME` for exactly that one. */
  search: z.string().max(1000).optional(),
  authority: id.optional(),
  kind: z.enum(['user', 'host']).optional(),
  /** `current` is whatever a server would accept now: valid, expiring or renewed. */
  state: z.enum([...STATES, 'current']).optional(),
  /** Only those that are neither revoked nor renewed already. */
  renewable: z.boolean().optional(),
});
export type CertificateFilter = z.infer<typeof filter>;

export const certificateRequests = {
  'certificates.authorities': request({}).returns<AuthorityView[]>(),
  'certificates.templates': request({}).returns<Template[]>(),
};
