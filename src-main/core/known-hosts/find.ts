import type { LineFile } from '../text/line-file.ts';
import { type HostEntry, matchedName, parseHostLine } from './line.ts';

export interface FoundEntry {
  number: number;
  entry: HostEntry;
}

/** Every line that has all of its fields, whatever its key is like. */
export function* entriesOf(file: LineFile): Generator<FoundEntry> {
  for (let number = 1; number <= file.count; number++) {
    const entry = parseHostLine(file.text(number));
    if (entry.kind === 'entry') yield { number, entry };
  }
}

/** The entries that apply to any of `names`. */
export function findEntries(file: LineFile, names: readonly string[]): FoundEntry[] {
  const found: FoundEntry[] = [];
  for (const each of entriesOf(file))
    if (matchedName(each.entry.hosts, names) !== undefined) found.push(each);
  return found;
}
