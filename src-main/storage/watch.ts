import { existsSync, type FSWatcher, watch } from 'node:fs';
import { basename, dirname } from 'node:path';

/** A change is usually several events: a create, a write, a rename. */
const SETTLE_MS = 80;

/**
 * Tells when anything in a set of folders changes. It watches folders and not files, so ten thousand keys cost
 * one watch, and a file that is replaced by a rename is still followed. A missing folder is waited for.
 */
export class FolderWatcher {
  readonly #onChange: () => void;
  #watchers: FSWatcher[] = [];
  #timer: NodeJS.Timeout | undefined;

  constructor(onChange: () => void) {
    this.#onChange = onChange;
  }

  /** Replaces the set. Call it again after each change, since a folder may have come, gone or been replaced. */
  watch(folders: Iterable<string>): void {
    const previous = this.#watchers;
    this.#watchers = [...new Set(folders)].flatMap((folder) => this.#open(folder) ?? []);
    for (const watcher of previous) watcher.close();
  }

  close(): void {
    this.watch([]);
    clearTimeout(this.#timer);
  }

  #open(folder: string, awaitedName?: string): FSWatcher | undefined {
    if (!existsSync(folder) && dirname(folder) !== folder)
      return this.#open(dirname(folder), basename(folder));
    try {
      return watch(folder, { persistent: false }, (_event, name) => {
        if (awaitedName === undefined || name === awaitedName) this.#changed();
      }).on('error', () => this.#changed());
    } catch {
      // Unreadable, or the system has run out of watches. Its content is still read at each other change.
      return undefined;
    }
  }

  #changed(): void {
    this.#timer ??= setTimeout(() => {
      this.#timer = undefined;
      this.#onChange();
    }, SETTLE_MS).unref();
  }
}
