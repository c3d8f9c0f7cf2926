// The progress of each key replacement, so that it resumes after a restart. It holds only public keys.
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import * as z from 'zod';
import { HOST_STATES } from '../../src-shared/contract/access.ts';
import { type ErrorCode, KeywrightError } from '../../src-shared/errors.ts';
import { takingTurns } from '../core/turns.ts';
import { readOwnFile, removeOwnFile, writeOwnFile } from './own-files.ts';

const VERSION = 1;
const ID = /^[0-9a-f-]{36}$/;

/** `blob` is the public key's wire form, in base64. */
const keySchema = z.object({ path: z.string(), blob: z.base64(), comment: z.string() });

const replacementSchema = z.object({
  version: z.literal(VERSION),
  id: z.string().regex(ID),
  /** Seconds since 1970. */
  started: z.int(),
  oldKey: keySchema,
  newKey: keySchema,
  /** The old key's passphrase is forgotten, and is never asked for. */
  forgotten: z.boolean(),
  hosts: z.array(
    z.object({
      destination: z.string(),
      state: z.enum(HOST_STATES),
      failure: z
        .object({ code: z.custom<ErrorCode>(), message: z.string(), hint: z.string().optional() })
        .optional(),
    }),
  ),
  finished: z.boolean(),
});

export type Replacement = z.infer<typeof replacementSchema>;

export class ReplacementFiles {
  readonly #folder: string;
  readonly #inTurn = takingTurns();

  constructor(folder: string) {
    this.#folder = folder;
  }

  /** Newest first. One that is damaged, or from a newer version, is left where it is. */
  async list(): Promise<Replacement[]> {
    const names = await readdir(this.#folder).catch(() => []);
    const read = await Promise.all(
      names.map((name) => this.read(name.replace(/\.json$/, '')).catch(() => undefined)),
    );
    return read.filter((replacement) => replacement !== undefined).sort((a, b) => b.started - a.started);
  }

  async read(id: string): Promise<Replacement> {
    const replacement = await readOwnFile(this.#pathOf(id), VERSION, replacementSchema.parse);
    if (!replacement) throw new KeywrightError('not-found', 'That replacement is no longer there.');
    return replacement;
  }

  /** Writes go one after another, since several hosts finish at once. */
  save(replacement: Omit<Replacement, 'version'>): Promise<void> {
    return this.#inTurn(() =>
      writeOwnFile(this.#pathOf(replacement.id), { ...replacement, version: VERSION }),
    );
  }

  remove(id: string): Promise<void> {
    return removeOwnFile(this.#pathOf(id));
  }

  #pathOf(id: string): string {
    if (!ID.test(id)) throw new KeywrightError('not-found', 'There is no such replacement.');
    return join(this.#folder, `${id}.json`);
  }
}
