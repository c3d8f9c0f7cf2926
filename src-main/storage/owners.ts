// Temporary files, locks and journals carry their maker's process id, so that a dead one's can be cleared away.
import { randomBytes } from 'node:crypto';
import { errnoOf } from './io-errors.ts';

const PROCESS_MARK = `${process.pid}-${randomBytes(4).toString('hex')}`;
let counter = 0;

export function newOwnerTag(): string {
  return `${PROCESS_MARK}-${counter++}`;
}

export function isAbandoned(tag: string): boolean {
  const pid = Number.parseInt(tag, 10);
  if (!(pid > 0)) return false;
  // An earlier process may have had our id, as every start in a container does.
  if (pid === process.pid) return !tag.startsWith(PROCESS_MARK);
  try {
    process.kill(pid, 0);
    return false;
  } catch (error) {
    return errnoOf(error) === 'ESRCH';
  }
}
