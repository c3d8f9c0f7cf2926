// The fast path of -F, -H and -R. Nearly every line is as `ssh` writes it, and is dealt with as bytes: making and
// parsing a string for each would cost more than hashing it does. Any other line goes to `parseHostLine`.
import { foldCase } from '../patterns.ts';
import type { ByteSink } from '../text/byte-sink.ts';
import { LineFile, requireLineLimits } from '../text/line-file.ts';
import { HASHED_NAME_LENGTH, isOtherName, nameBlock, writeHashedName } from './hashed-name.ts';
import { CURRENT_TYPES } from './line.ts';

const [LF, CR, SPACE, COMMA, BAR] = [0x0a, 0x0d, 0x20, 0x2c, 0x7c] as const;
const MAX_USUAL_HOSTS = 1000;

const IS_NAME_BYTE = new Uint8Array(256);
for (let code = 0; code < 128; code++)
  IS_NAME_BYTE[code] = Number(/[\w.:%[\]-]/.test(String.fromCharCode(code)));

/** Each with the spaces around it and the start that every key's base64 has. */
const TYPES = [...CURRENT_TYPES].map((type) => Buffer.from(` ${type} AAAA`));

function startsAt(bytes: Buffer, at: number, expected: Buffer): boolean {
  for (let index = 0; index < expected.length; index++)
    if (bytes[at + index] !== expected[index]) return false;
  return true;
}

function endOfName(bytes: Buffer, start: number): number {
  let end = start;
  while (IS_NAME_BYTE[bytes[end] as number]) end++;
  return end;
}

/** Where the hosts end, if they are one hashed name or a list of plain ones, and a key of a known type follows. */
function endOfUsualHosts(bytes: Buffer, start: number, end: number): number | undefined {
  let at = start;
  if (bytes[start] === BAR) {
    while (at < start + HASHED_NAME_LENGTH && (bytes[at] as number) > SPACE) at++;
    if (at < start + HASHED_NAME_LENGTH) return undefined;
  } else {
    for (let name = start; name === start || bytes[at] === COMMA; name = at + 1) {
      at = endOfName(bytes, name);
      if (at === name || at > start + MAX_USUAL_HOSTS) return undefined;
    }
  }
  if (at < end) for (const type of TYPES) if (startsAt(bytes, at, type)) return at;
  return undefined;
}

/** Says whether a usual line, whose hosts lie from `start` to `end`, needs no closer look. */
type Filter = (start: number, end: number) => boolean;

/** Passes the lines that can't be for `name`. */
export function notFor(bytes: Buffer, name: string): Filter {
  const block = nameBlock(name);
  const folded = Buffer.from(foldCase(name), 'latin1');
  const mayBeAt = (at: number): boolean =>
    folded.every((byte, index) => ((bytes[at + index] as number) | 0x20) === (byte | 0x20));
  return (start, end) => {
    if (bytes[start] === BAR) return isOtherName(bytes, start, block);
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
    const hostsEnd = newline < 0 ? undefined : endOfUsualHosts(bytes, start, end);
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
  let sawPlain = false;
  for (let start = 0, end = 0; start < bytes.length; start = end) {
    end = bytes.indexOf(LF, start) + 1;
    if (bytes[start] === BAR) {
      sink.bytes(bytes, start, end);
      continue;
    }
    sawPlain = true;
    let hostsEnd = start;
    while (bytes[hostsEnd] !== SPACE) hostsEnd++;
    for (let name = start; name < hostsEnd; ) {
      const nameEnd = endOfName(bytes, name);
      const at = sink.claim(HASHED_NAME_LENGTH);
      writeHashedName(sink.buffer, at, bytes, name, nameEnd);
      sink.bytes(bytes, hostsEnd, end);
      name = nameEnd + 1;
    }
  }
  return sawPlain;
}
