// What -H and -R do to a whole file. Like `ssh-keygen`, they look no further into a line than its key type.
import type { LineFile } from '../text/line-file.ts';
import { hasGoodSalt, isHashed } from './hashed-name.ts';
import {
  canHash,
  type HostEntry,
  hashedLines,
  isCurrentType,
  isPattern,
  matchedName,
  parseHostLine,
} from './line.ts';

export interface Rewritten {
  bytes: Buffer;
  /** The numbers of the lines that were hashed or removed. */
  changed: number[];
  /** With any of these, `bytes` is not to be written. */
  invalid: { number: number; problem: string }[];
}

/** Gives the lines that take an entry's place, the reason why it is invalid, or undefined to leave it. */
type Rule = (entry: HostEntry, number: number) => string[] | string | undefined;

function rewrite(file: LineFile, rule: Rule): Rewritten {
  const changed: number[] = [];
  const invalid: Rewritten['invalid'] = [];
  function outcomeOf(number: number): ReturnType<Rule> {
    const line = parseHostLine(file.text(number));
    if (line.kind !== 'entry') return line.kind === 'broken' ? line.problem : undefined;
    return isCurrentType(line.type) ? rule(line, number) : 'Its key type is not one that ssh takes.';
  }
  function* replace(): Generator<[number, string[]]> {
    for (let number = 1; number <= file.count; number++) {
      const outcome = outcomeOf(number);
      if (typeof outcome === 'string') invalid.push({ number, problem: outcome });
      else if (outcome) {
        changed.push(number);
        yield [number, outcome];
      } else if (number === file.count && file.end(number) === '') {
        // ssh-keygen ends an unfinished last line too.
        yield [number, [file.text(number)]];
      }
    }
  }
  return { bytes: file.with({ replace: replace() }), changed, invalid };
}

export function hashAll(file: LineFile): Rewritten & { patterns: { number: number; hosts: string }[] } {
  const patterns: { number: number; hosts: string }[] = [];
  const rewritten = rewrite(file, (entry, number) => {
    if (canHash(entry)) return hashedLines(entry);
    if (!isHashed(entry.hosts) && isPattern(entry.hosts)) patterns.push({ number, hosts: entry.hosts });
    return undefined;
  });
  return { ...rewritten, patterns };
}

/** Removes each whole line that applies to `name`, unless it has a marker. */
export function removeAll(file: LineFile, name: string): Rewritten {
  const names = [name];
  return rewrite(file, ({ marker, hosts }) => {
    if (isHashed(hosts) && !hasGoodSalt(hosts)) return 'Its hashed name is damaged.';
    return marker === undefined && matchedName(hosts, names) !== undefined ? [] : undefined;
  });
}
