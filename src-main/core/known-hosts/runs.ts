// The fast path of -F, -H and -R. Nearly every line is as `ssh` writes it, and is dealt with as bytes: making and
// parsing a string for each would cost more than hashing it does. Any other line goes to `parseHostLine`.
import { foldCase } from '../patterns.ts';
import type { ByteSink } from '../text/byte-sink.ts';
import { LineFile, requireLineLimits } from '../text/line-file.ts';
import { copyBytes, type Viewed, viewed } from '../text/viewed.ts';
import { HASHED_NAME_LENGTH, isOtherName, nameBlock, writeHashedName } from './hashed-name.ts';
import { CURRENT_TYPES } from './line.ts';

const [LF, CR, SPACE, COMMA, BAR] = [0x0a, 0x0d, 0x20, 0x2c, 0x7c] as const;
const MAX_USUAL_HOSTS = 1000;

const IS_NAME_BYTE = new Uint8Array(256);
for (let code = 0; code < 128; code++)
  IS_NAME_BYTE[code] = Number(/[\w.:%[\]-]/.test(String.fromCharCode(code)));

/** Each with the spaces around it and the start that every key's base64 has. */
const TYPES = [...CURRENT_TYPES].map((type) => viewed(Buffer.from(` ${type} AAAA`)));

/** Compares four bytes at a time. The last four may overlap those before them. */
function startsAt(file: DataView, at: number, end: number, { bytes, view }: Viewed): boolean {
  const last = bytes.length - 4;
  if (at + bytes.length > end) return false;
  for (let index = 0; index < last; index += 4)
    if (file.getInt32(at + index, true) !== view.getInt32(index, true)) return false;
  return file.getInt32(at + last, true) === view.getInt32(last, true);
}

/** Whether the hashed name at `at` is all ASCII above the space, in which case no byte borrows when 0x21 is taken off. */
function isOneWord(file: DataView, at: number): boolean {
  let tops = 0;
  for (let index = 0; index < HASHED_NAME_LENGTH; index += 4) {
    const word = file.getInt32(at + index, true);
    tops |= word | (word - 0x21212121);
  }
  return (tops & 0x80808080) === 0;
}

function endOfName(bytes: Buffer, start: number): number {
  let end = start;
  while (IS_NAME_BYTE[bytes[end] as number]) end++;
  return end;
}

/** Where the hosts end, if they are one hashed name or a list of plain ones, and a key of a known type follows. */
function endOfUsualHosts({ bytes, view }: Viewed, start: number, end: number): number | undefined {
  let at = start;
  if (bytes[start] === BAR) {
    at += HASHED_NAME_LENGTH;
    if (at >= end || !isOneWord(view, start)) return undefined;
  } else {
    for (let name = start; name === start || bytes[at] === COMMA; name = at + 1) {
      at = endOfName(bytes, name);
      if (at === name || at > start + MAX_USUAL_HOSTS) return undefined;
    }
  }
  for (const type of TYPES) if (startsAt(view, at, end, type)) return at;
  return undefined;
}

/** Says whether a usual line, whose hosts lie from `start` to `end`, needs no closer look. */
type Filter = (start: number, end: number) => boolean;

/** Passes the lines that can't be for `name`. */
export function notFor(bytes: Buffer, name: string): Filter {
  const block = nameBlock(name);
  const { view } = viewed(bytes);
  const folded = Buffer.from(foldCase(name), 'latin1');
  const mayBeAt = (at: number): boolean =>
    folded.every((byte, index) => ((bytes[at + index] as number) | 0x20) === (byte | 0x20));
  return (start, end) => {
    if (bytes[start] === BAR) return isOtherName(view, start, block);
    for (let at = start; at < end; at = endOfName(bytes, at) + 1)
      if (!IS_NAME_BYTE[bytes[at + folded.length] as number] && mayBeAt(at)) return false;
    return true;
  };
}

/** Usual lines as they are, or other lines with how many come before them. */
export type Run = { usual: Buffer } | { others: LineFile; before: number };

/** Splits a file into runs of usual lines that pass `filter`, and runs of others. */
export function runsOf(bytes: Buffer, filter: Filter): Run[] {
  // UTF-16 and CR line ends can't be split at LF.
  if (bytes.includes(0) || (bytes.at(-1) !== LF && bytes.includes(CR)))
    return [{ others: new LineFile(bytes), before: 0 }];
  const file = viewed(bytes);
  const runs: Run[] = [];
  let open = { start: 0, before: 0, isUsual: false };
  const close = (end: number): void => {
    const part = bytes.subarray(open.start, end);
    if (part.length > 0)
      runs.push(open.isUsual ? { usual: part } : { others: new LineFile(part), before: open.before });
  };
  for (let start = 0, before = 0; start < bytes.length; before++) {
    const newline = bytes.indexOf(LF, start);
    const end = newline < 0 ? bytes.length : newline + 1;
    requireLineLimits(end - start, before + 1);
    const hostsEnd = newline < 0 ? undefined : endOfUsualHosts(file, start, end);
    const isUsual = hostsEnd !== undefined && filter(start, hostsEnd);
    if (isUsual !== open.isUsual) {
      close(start);
      open = { start, before, isUsual };
    }
    start = end;
  }
  close(bytes.length);
  return runs;
}

/** Writes usual lines with their names hashed, one line for each name. Returns whether any was plain. */
export function hashUsual(bytes: Buffer, sink: ByteSink): boolean {
  const { view } = viewed(bytes);
  const keep = (start: number, end: number): void => {
    const at = sink.claim(end - start);
    copyBytes(view, start, sink.view, at, end - start);
  };
  let sawPlain = false;
  for (let start = 0, end = 0; start < bytes.length; start = end) {
    end = bytes.indexOf(LF, start) + 1;
    if (bytes[start] === BAR) {
      keep(start, end);
      continue;
    }
    sawPlain = true;
    let hostsEnd = start;
    while (bytes[hostsEnd] !== SPACE) hostsEnd++;
    for (let name = start; name < hostsEnd; ) {
      const nameEnd = endOfName(bytes, name);
      const at = sink.claim(HASHED_NAME_LENGTH);
      writeHashedName(sink.view, at, bytes, name, nameEnd);
      keep(hostsEnd, end);
      name = nameEnd + 1;
    }
  }
  return sawPlain;
}
