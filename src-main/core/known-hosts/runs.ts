// The fast path of -F, -H and -R. Nearly every line is as `ssh` writes it, and is dealt with where it stands in a
// block of text: parsing each would cost more than hashing it does. Any other line goes to `parseHostLine`.
import { foldCase } from '../patterns.ts';
import { LineFile, requireLineLimits } from '../text/line-file.ts';
import { hashName, isHashed, otherNameTest, viewOf } from './hashed-name.ts';
import { CURRENT_TYPES } from './line.ts';

const LF = 0x0a;
const CR = 0x0d;
/** Small enough to stay in the processor's cache, and in V8's young generation. */
const BLOCK_BYTES = 1 << 16;

const NAME = String.raw`[\w.:%[\]-]+`;
const TYPE = [...CURRENT_TYPES].join('|').replaceAll('.', String.raw`\.`);
/** One hashed name or a few plain ones, a known type, and the start that every key's base64 has. */
const USUAL_START = new RegExp(String.raw`(?:\|[!-~]+|${NAME}(?:,${NAME}){0,15}) (?:${TYPE}) AAAA`, 'y');

/** Whole lines, both as text and as bytes. */
interface Block {
  text: string;
  view: DataView;
}

/** Says whether the line at `start` needs no closer look. */
export type Filter = (block: Block, start: number) => boolean;

export const isUsual: Filter = ({ text }, start) => {
  USUAL_START.lastIndex = start;
  return USUAL_START.test(text);
};

/** Passes only lines that can't be for `name`. */
export function notFor(name: string): Filter {
  const isOtherName = otherNameTest(name);
  const folded = foldCase(name);
  return (block, start) => {
    const { text, view } = block;
    if (isHashed(text, start)) return isOtherName(view, start);
    return (
      isUsual(block, start) && !text.slice(start, text.indexOf(' ', start)).toLowerCase().includes(folded)
    );
  };
}

/** Lines that a filter passed, or other lines with how many come before them. */
export type Run = { passed: string } | { others: LineFile; before: number };

interface Span {
  start: number;
  end: number;
  lines: number;
  passes: boolean;
}

function spansOf(block: Block, filter: Filter): Span[] {
  const { text } = block;
  const spans: Span[] = [];
  let open: Span | undefined;
  for (let start = 0, end = 0; start < text.length; start = end) {
    end = text.indexOf('\n', start) + 1;
    const passes = filter(block, start);
    if (open?.passes !== passes) {
      open = { start, end, lines: 0, passes };
      spans.push(open);
    }
    open.end = end;
    open.lines++;
  }
  return spans;
}

/** Splits a file into runs of lines that pass `filter`, and runs of others. */
export function* runsOf(bytes: Buffer, filter: Filter): Generator<Run> {
  // UTF-16 and CR line ends can't be split at LF.
  if (bytes.includes(0) || (bytes.at(-1) !== LF && bytes.includes(CR))) {
    yield { others: new LineFile(bytes), before: 0 };
    return;
  }
  let before = 0;
  for (let offset = 0; offset < bytes.length; ) {
    const block = bytes.subarray(offset, offset + BLOCK_BYTES);
    const text = block.toString('latin1', 0, block.lastIndexOf(LF) + 1);
    // With no line end in the block, it starts a very long line, or an unfinished last one.
    const length = text.length || (bytes.indexOf(LF, offset) + 1 || bytes.length) - offset;
    const spans = text
      ? spansOf({ text, view: viewOf(block) }, filter)
      : [{ start: 0, end: length, lines: 1, passes: false }];
    for (const { start, end, lines, passes } of spans) {
      requireLineLimits(end - start, before + lines);
      yield passes
        ? { passed: text.slice(start, end) }
        : { others: new LineFile(bytes.subarray(offset + start, offset + end)), before };
      before += lines;
    }
    offset += length;
  }
}

/** Usual lines with their names hashed, one line for each name. */
export function hashUsual(text: string): string {
  let hashed = '';
  let comma = -1;
  for (let start = 0, end = 0; start < text.length; start = end) {
    const hostsEnd = text.indexOf(' ', start);
    end = text.indexOf('\n', hostsEnd) + 1;
    if (isHashed(text, start)) {
      hashed += text.slice(start, end);
      continue;
    }
    for (let name = start; name < hostsEnd; ) {
      if (comma < name) comma = (text.indexOf(',', name) + 1 || text.length) - 1;
      const nameEnd = Math.min(comma, hostsEnd);
      hashed += hashName(text, name, nameEnd) + text.slice(hostsEnd, end);
      name = nameEnd + 1;
    }
  }
  return hashed;
}
