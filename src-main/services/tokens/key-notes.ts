// What neither a key file nor a token keeps: which token a key was seen on, and flags that a passphrase hides.
// These notes are a convenience. A file that can't be used costs them, and never an operation.
import { join } from 'node:path';
import * as z from 'zod';
import { ignoreOurs } from '../../../src-shared/errors.ts';
import { labelWithSerial } from '../../../src-shared/token-rules.ts';
import { fingerprint } from '../../core/keys/fingerprint.ts';
import type { Port } from '../../devices/fido/port.ts';
import { OwnDocument } from '../../storage/own-files.ts';
import type { AppContext } from '../app-context.ts';
import { perApp } from '../app-context.ts';
import type { TokenKey } from './token-key.ts';

const note = z.object({
  application: z.string(),
  flags: z.int(),
  token: z.string().optional(),
  user: z.string().optional(),
});
const schema = z.object({ version: z.literal(1), keys: z.record(z.string(), note).default({}) });
const notesOf = perApp(({ dataDir }) => new OwnDocument(join(dataDir, 'token-keys.json'), 1, schema.parse));

type KeyNote = z.infer<typeof note>;

export function tokenLabel({ name, usb }: Port): string {
  return labelWithSerial(name, usb?.serial);
}

/** By fingerprint. */
export async function readNotes(context: AppContext): Promise<Record<string, KeyNote>> {
  return (await notesOf(context).read().catch(ignoreOurs))?.keys ?? {};
}

export async function noteKeys(
  context: AppContext,
  seen: { key: TokenKey; token?: string; user?: string }[],
): Promise<void> {
  await notesOf(context)
    .update((data) => {
      const keys = { ...data.keys };
      for (const { key, ...more } of seen) {
        const print = fingerprint(key.publicKey);
        keys[print] = {
          ...keys[print],
          ...more,
          application: key.fields.application.toString(),
          flags: key.secret.flags,
        };
      }
      return { ...data, keys };
    })
    .catch(ignoreOurs);
  context.changed('tokens');
}
