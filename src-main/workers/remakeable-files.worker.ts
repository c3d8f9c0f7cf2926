import { type RemakeableFile, writeRemakeable } from '../storage/remakeable-files.ts';

export { surveyFiles } from '../storage/remakeable-files.ts';

/** In order, up to the first failure. */
export async function writeFiles(files: readonly RemakeableFile[]): Promise<void> {
  for (const file of files) await writeRemakeable(file);
}
