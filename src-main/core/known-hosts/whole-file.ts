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
import { type Filter, hashUsual, isUsual, notFor, type Run, runsOf } from './runs.ts';

export interface FoundLine extends FoundEntry {
  text: string;
  end: string;
}

export function findAll(bytes: Buffer, name: string): FoundLine[] {
  const names = [name];
  const found: FoundLine[] = [];
  for (const run of runsOf(bytes, notFor(name))) {
    if ('passed' in run) continue;
    const { others, before } = run;
    for (const { number, entry } of findEntries(others, names))
      if (isCurrentType(entry.type))
        found.push({ number: before + number, entry, text: others.text(number), end: others.end(number) });
  }
  return found;
}

export interface Rewritten {
  /** With any of these, the new content is not to be kept. */
  invalid: { number: number; problem: string }[];
}

/** Yields the new content part by part, and then returns what it met. */
export type Rewriting<Result extends Rewritten> = Generator<Buffer, Result>;

const PART_BYTES = 1 << 18;

/** Gives the lines that take an entry's place, the reason why it is invalid, or undefined to leave it. */
type Rule = (entry: HostEntry, number: number) => string[] | string | undefined;

function judge(text: string, number: number, rule: Rule): ReturnType<Rule> {
  const line = parseHostLine(text);
  if (line.kind !== 'entry') return line.kind === 'broken' ? line.problem : undefined;
  return isCurrentType(line.type) ? rule(line, number) : 'Its key type is not one that ssh takes.';
}

function* rewrite(
  runs: Iterable<Run>,
  rule: Rule,
  changeUsual = (usual: string): string => usual,
): Rewriting<Rewritten> {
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
  let sink = new ByteSink(2 * PART_BYTES);
  for (const run of runs) {
    if ('passed' in run) sink.text(changeUsual(run.passed));
    else sink.bytes(run.others.with({ replace: changes(run.others, run.before) }));
    if (sink.length < PART_BYTES) continue;
    yield sink.finish();
    sink = new ByteSink(2 * PART_BYTES);
  }
  yield sink.finish();
  return { invalid };
}

export interface Hashed extends Rewritten {
  sawPlain: boolean;
  patterns: { number: number; hosts: string }[];
}

export function* hashAll(bytes: Buffer): Rewriting<Hashed> {
  const patterns: Hashed['patterns'] = [];
  let sawPlain = false;
  const rule: Rule = (entry, number) => {
    if (!isHashed(entry.hosts) && isPattern(entry.hosts)) patterns.push({ number, hosts: entry.hosts });
    if (!canHash(entry)) return undefined;
    sawPlain = true;
    return hashedLines(entry);
  };
  const notePlain: Filter = (block, start) => {
    if (!isUsual(block, start)) return false;
    sawPlain ||= !isHashed(block.text, start);
    return true;
  };
  const rewritten = yield* rewrite(runsOf(bytes, notePlain), rule, hashUsual);
  return { ...rewritten, sawPlain, patterns };
}

/** Removes each whole line that applies to `name`, unless it has a marker. `removed` are their numbers. */
export function* removeAll(bytes: Buffer, name: string): Rewriting<Rewritten & { removed: number[] }> {
  const names = [name];
  const removed: number[] = [];
  const rule: Rule = ({ marker, hosts }, number) => {
    if (isHashed(hosts) && !hasGoodSalt(hosts)) return 'Its hashed name is damaged.';
    if (marker !== undefined || matchedName(hosts, names) === undefined) return undefined;
    removed.push(number);
    return [];
  };
  const isForOthers = notFor(name);
  const stays: Filter = (block, start) => isUsual(block, start) && isForOthers(block, start);
  return { ...(yield* rewrite(runsOf(bytes, stays), rule)), removed };
}
