// Where certificates are written, and the writing itself.
import type { PlannedFile } from '../../../src-shared/contract/plans.ts';
import { PUBLIC_MODE } from '../../storage/changes.ts';
import { displayPath } from '../../storage/paths.ts';
import type { Occupant, RemakeableFile } from '../../storage/remakeable-files.ts';
import type * as Files from '../../workers/remakeable-files.worker.ts';
import type { WorkerSpec } from '../../workers/workers.ts';
import type { AppContext } from '../app-context.ts';

const filesWorker: WorkerSpec<typeof Files> = { name: 'remakeable-files', isolation: 'thread' };

/** Up to this many files go through the usual writer, which keeps a backup of each that it replaces. */
export const MAX_BACKED_UP = 50;

export type Destination = Pick<RemakeableFile, 'path' | 'over'>;

export function survey(context: AppContext, paths: readonly string[]): Promise<Occupant[]> {
  return paths.length === 0 ? Promise.resolve([]) : context.workers.run(filesWorker, 'surveyFiles', paths);
}

export function plannedFile(context: AppContext, { path, over }: Destination, detail: string): PlannedFile {
  return { action: over === 'nothing' ? 'create' : 'replace', path: displayPath(context, path), detail };
}

export async function writeCertificateFiles(
  context: AppContext,
  title: string,
  files: RemakeableFile[],
): Promise<void> {
  if (files.length === 0) return;
  if (files.length <= MAX_BACKED_UP) {
    await context.writer.commit(
      title,
      files.map((file) => ({ ...file, action: 'write', mode: PUBLIC_MODE, remakeable: true })),
    );
    return;
  }
  try {
    await context.workers.run(filesWorker, 'writeFiles', files);
  } finally {
    context.inventory.refresh();
    context.changed('written');
  }
}
