// What -F, -H and -R do with a whole file. Like `ssh-keygen`, they look no further into a line than its key type.
import { ByteSink } from '../text/byte-sink.ts';
import type { LineFile } from '../text/line-file.ts';
import { type FoundEntry, findEntries } from './find.ts';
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
import { hashUsual, notFor, type Run, runsOf } from './runs.ts';

export interface FoundLine extends FoundEntry {
  text: string;
  end: string;
}

export function findAll(bytes: Buffer, name: string): FoundLine[] {
  const names = [name];
  return runsOf(bytes, notFor(bytes, name)).flatMap((run) => {
    if ('usual' in run) return [];
    return findEntries(run.others, names)
      .filter(({ entry }) => isCurrentType(entry.type))
      .map(({ number, entry }) => ({
        number: run.before + number,
        entry,
        text: run.others.text(number),
        end: run.others.end(number),
      }));
  });
}

export interface Rewritten {
  bytes: Buffer;
  /** With any of these, `bytes` is not to be written. */
  invalid: { number: number; problem: string }[];
}

/** Gives the lines that take an entry's place, the reason why it is invalid, or undefined to leave it. */
type Rule = (entry: HostEntry, number: number) => string[] | string | undefined;

function judge(text: string, number: number, rule: Rule): ReturnType<Rule> {
  const line = parseHostLine(text);
  if (line.kind !== 'entry') return line.kind === 'broken' ? line.problem : undefined;
  return isCurrentType(line.type) ? rule(line, number) : 'Its key type is not one that ssh takes.';
}

function rewrite(
  size: number,
  runs: Run[],
  rule: Rule,
  writeUsual: (usual: Buffer, sink: ByteSink) => void,
): Rewritten {
  const invalid: Rewritten['invalid'] = [];
  function* changes(file: LineFile, before: number): Generator<[number, string[]]> {
    for (const { number, text } of file.lines()) {
      const outcome = judge(text, before + number, rule);
      if (typeof outcome === 'string') invalid.push({ number: before + number, problem: outcome });
      else if (outcome) yield [number, outcome];
      // ssh-keygen ends an unfinished last line too.
      else if (file.end(number) === '') yield [number, [text]];
    }
  }
  const sink = new ByteSink(3 * size);
  for (const run of runs) {
    if ('usual' in run) writeUsual(run.usual, sink);
    else sink.bytes(run.others.with({ replace: changes(run.others, run.before) }));
  }
  return { bytes: sink.finish(), invalid };
}

export interface Hashed extends Rewritten {
  sawPlain: boolean;
  patterns: { number: number; hosts: string }[];
}

export function hashAll(bytes: Buffer): Hashed {
  const patterns: Hashed['patterns'] = [];
  let sawPlain = false;
  const rule: Rule = (entry, number) => {
    if (!isHashed(entry.hosts) && isPattern(entry.hosts)) patterns.push({ number, hosts: entry.hosts });
    if (!canHash(entry)) return undefined;
    sawPlain = true;
    return hashedLines(entry);
  };
  const rewritten = rewrite(
    bytes.length,
    runsOf(bytes, () => true),
    rule,
    (usual, sink) => {
      sawPlain = hashUsual(usual, sink) || sawPlain;
    },
  );
  return { ...rewritten, sawPlain, patterns };
}

/** Removes each whole line that applies to `name`, unless it has a marker. `removed` are their numbers. */
export function removeAll(bytes: Buffer, name: string): Rewritten & { removed: number[] } {
  const names = [name];
  const removed: number[] = [];
  const rule: Rule = ({ marker, hosts }, number) => {
    if (isHashed(hosts) && !hasGoodSalt(hosts)) return 'Its hashed name is damaged.';
    if (marker !== undefined || matchedName(hosts, names) === undefined) return undefined;
    removed.push(number);
    return [];
  };
  return {
    ...rewrite(bytes.length, runsOf(bytes, notFor(bytes, name)), rule, (usual, sink) => sink.bytes(usual)),
    removed,
  };
}
