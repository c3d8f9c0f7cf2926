import type { Job } from '../../src-shared/job.ts';
import {
  type LoadedKeyFile,
  loadKeyFile,
  type OpenKey,
  requirePrivateMode,
  unlockKey,
} from '../services/keys/load-key.ts';
import type { Command } from './command.ts';

/** Loads and unlocks a private key, with the refusals of `ssh-keygen`. */
export async function openPrivateKey(
  { context }: Command,
  job: Job,
  path: string,
): Promise<{ loaded: LoadedKeyFile; open: OpenKey }> {
  const loaded = await loadKeyFile(path);
  requirePrivateMode(loaded);
  return { loaded, open: await unlockKey(context, job, loaded) };
}
