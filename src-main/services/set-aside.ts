// A damaged file of Keywright's own is kept under another name, so that a new one can start.
import { rename } from 'node:fs/promises';
import { join } from 'node:path';
import type { Topic } from '../../src-shared/contract/events.ts';
import type { OwnFile } from '../../src-shared/contract/files.ts';
import { hasCode, KeywrightError } from '../../src-shared/errors.ts';
import type { Job } from '../../src-shared/job.ts';
import { formatAbsoluteTime, toSeconds } from '../core/time.ts';
import { atPath, ignoreMissing } from '../storage/io-errors.ts';
import { DATA_FILES } from '../storage/own-files.ts';
import { displayPath } from '../storage/paths.ts';
import type { AppContext } from './app-context.ts';
import { askLedger, closeLedger } from './certificates/ledger.ts';
import { moduliJobOf } from './moduli/moduli-job.ts';
import { listsOf } from './revocation/lists.ts';
import { readRoots } from './tokens/roots.ts';

const READERS: Record<OwnFile, { topic: Topic; read(context: AppContext, job: Job): Promise<unknown> }> = {
  ledger: {
    topic: 'certificates',
    read: (context, job) => askLedger(context, 'checkLedger', undefined, job),
  },
  activity: { topic: 'activity', read: ({ activity }) => activity.entries() },
  roots: { topic: 'tokens', read: readRoots },
  lists: { topic: 'revocation', read: (context) => listsOf(context).paths() },
  moduliJob: { topic: 'server', read: (context) => moduliJobOf(context).view() },
};

/** Returns the name that it is kept under. */
export async function setAside(context: AppContext, job: Job, file: OwnFile): Promise<string> {
  const { topic, read } = READERS[file];
  const path = join(context.dataDir, DATA_FILES[file]);
  const isDamaged = await read(context, job).then(
    () => false,
    (error: unknown) => hasCode(error, 'file-damaged') || Promise.reject(error),
  );
  if (!isDamaged)
    throw new KeywrightError('not-allowed', `${path}: It is not damaged, so it stays where it is.`);
  if (file === 'ledger') closeLedger(context);
  const aside = `${path}.damaged-${formatAbsoluteTime(toSeconds(context.now()))}`;
  await atPath(path, () => rename(path, aside));
  if (file === 'ledger')
    await atPath(`${path}-journal`, () => rename(`${path}-journal`, `${aside}-journal`)).catch(ignoreMissing);
  context.changed(topic);
  return displayPath(context, aside);
}
