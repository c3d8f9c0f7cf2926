import type * as Files from '../../workers/remakeable-files.worker.ts';
import type { WorkerSpec } from '../../workers/workers.ts';

export const filesWorker: WorkerSpec<typeof Files> = { name: 'remakeable-files', isolation: 'thread' };
