import { join } from 'node:path';
import { readOwnFile, writeOwnFile } from '../../storage/own-files.ts';
import { type AppContext, perApp } from '../app-context.ts';

interface OwnStore<Data> {
  read(context: AppContext): Promise<Data>;
  /** Fails, and so leaves the file alone, if it is damaged or newer. */
  update(context: AppContext, change: (data: Data) => Data): Promise<void>;
}

/** A small versioned file in the data folder, whose updates take turns. */
export function ownStore<Data extends { version: number }>(
  name: string,
  empty: Data,
  parse: (data: unknown) => Data,
): OwnStore<Data> {
  const queueOf = perApp(() => ({ last: Promise.resolve() }));
  const read = async ({ dataDir }: AppContext): Promise<Data> =>
    (await readOwnFile(join(dataDir, name), empty.version, parse)) ?? empty;
  return {
    read,
    update(context, change) {
      const queue = queueOf(context);
      const write = async (): Promise<void> => {
        await writeOwnFile(join(context.dataDir, name), change(await read(context)));
        context.changed('tokens');
      };
      queue.last = queue.last.then(write, write);
      return queue.last;
    },
  };
}
