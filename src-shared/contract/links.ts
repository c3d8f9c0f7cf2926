import { z } from 'zod';
import { request } from './request.ts';

const fingerprint = z.string().max(200);

const mentionSchema = z.union([
  z.strictObject({ fingerprint }),
  /** As it is shown. It is only compared with the paths of the key list, and never opened. */
  z.strictObject({ path: z.string().max(4096) }),
  /** A security key's label. */
  z.strictObject({ token: z.string().max(400) }),
  /** A certificate, by its CA, its key, its serial and its key ID as shown. */
  z.strictObject({
    authority: fingerprint,
    certified: fingerprint,
    serial: z
      .bigint()
      .min(0n)
      .max(2n ** 64n - 1n),
    keyId: z.string().max(4096),
  }),
]);

/** How a screen names something that may have a page of its own. */
export type Mention = z.input<typeof mentionSchema>;

/** What a mention leads to. All its text is fit to show. */
export interface Known {
  kind: 'key' | 'authority' | 'certificate' | 'token';
  id: string;
  name: string;
  /** Enough to recognise it without going there. */
  facts: [label: string, value: string][];
}

export const linkRequests = {
  'links.find': request({ mention: mentionSchema }).returns<Known | undefined>(),
};
