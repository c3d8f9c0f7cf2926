import { z } from 'zod';
import { readOwnFile, writeOwnFile } from './own-files.ts';

const VERSION = 1;

/** Loose, so that fields which a later release adds within this version survive a save by this one. */
const settingsSchema = z.looseObject({
  version: z.literal(VERSION),
  /** The folders searched for keys, besides `~/.ssh`. */
  folders: z.array(z.string()).default([]),
});

export type Settings = z.infer<typeof settingsSchema>;

export class SettingsFile {
  readonly #path: string;
  #lastUpdate: Promise<unknown> = Promise.resolve();

  constructor(path: string) {
    this.#path = path;
  }

  async read(): Promise<Settings> {
    return (
      (await readOwnFile(this.#path, VERSION, settingsSchema.parse)) ??
      settingsSchema.parse({ version: VERSION })
    );
  }

  /** Fails, and leaves the file alone, if it is damaged or from a newer Keywright. */
  update(change: (settings: Settings) => Settings): Promise<void> {
    const update = this.#lastUpdate.then(async () => writeOwnFile(this.#path, change(await this.read())));
    this.#lastUpdate = update.catch(() => undefined);
    return update;
  }
}
