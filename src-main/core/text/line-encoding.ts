// The encoding is a property of a line, not of a file: PowerShell's `>>` appends UTF-16 to a plain file, and `ssh`
// appends plain lines to a UTF-16 one.

export type LineEncoding = 'plain' | 'utf-16le' | 'utf-16be';

const LF = 0x0a;
const MARKS: Readonly<Record<LineEncoding, Buffer>> = {
  plain: Buffer.from([0xef, 0xbb, 0xbf]),
  'utf-16le': Buffer.from([0xff, 0xfe]),
  'utf-16be': Buffer.from([0xfe, 0xff]),
};
/** How many characters with a zero high byte make a line UTF-16, rather than a plain one with a stray zero. */
const SAMPLE_UNITS = 4;

/** The length of the byte-order mark at `at`, or 0. */
export function markLength(bytes: Buffer, at: number, encoding: LineEncoding): number {
  const mark = MARKS[encoding];
  return bytes[at] === mark[0] && mark.equals(bytes.subarray(at, at + mark.length)) ? mark.length : 0;
}

function startsWide(bytes: Buffer, start: number, low: number): boolean {
  for (let at = start; at < start + 2 * SAMPLE_UNITS; at += 2) {
    if (!bytes[at + low] || bytes[at + 1 - low] !== 0) return false;
  }
  return true;
}

export function encodingAt(bytes: Buffer, start: number, previous: LineEncoding): LineEncoding {
  if (markLength(bytes, start, 'utf-16le') || startsWide(bytes, start, 0)) return 'utf-16le';
  if (markLength(bytes, start, 'utf-16be') || startsWide(bytes, start, 1)) return 'utf-16be';
  if (previous === 'plain') return previous;
  const newline = bytes.indexOf(LF, start);
  return bytes.subarray(start, newline < 0 ? undefined : newline + 2).includes(0) ? previous : 'plain';
}

/** Where the next line starts: just past the `terminator` character, or at the end of the bytes. */
export function endOfLine(bytes: Buffer, start: number, encoding: LineEncoding, terminator: number): number {
  for (let at = bytes.indexOf(terminator, start); at >= 0; at = bytes.indexOf(terminator, at + 1)) {
    if (encoding === 'plain') return at + 1;
    const odd = (at - start) % 2 === 1;
    if (encoding === 'utf-16le' && !odd && bytes[at + 1] === 0) return at + 2;
    if (encoding === 'utf-16be' && odd && bytes[at - 1] === 0) return at + 1;
  }
  return bytes.length;
}

/** Gives one character for each byte of the text's UTF-8 form. */
export function decodeLine(bytes: Buffer, start: number, end: number, encoding: LineEncoding): string {
  if (encoding === 'plain') return bytes.toString('latin1', start, end);
  const units = Buffer.from(bytes.subarray(start, end - ((end - start) % 2)));
  return Buffer.from((encoding === 'utf-16be' ? units.swap16() : units).toString('utf16le')).toString(
    'latin1',
  );
}

export function encodeWide(text: string, encoding: Exclude<LineEncoding, 'plain'>): Buffer {
  const units = Buffer.from(Buffer.from(text, 'latin1').toString(), 'utf16le');
  return encoding === 'utf-16be' ? units.swap16() : units;
}

/** The code of a line's last character but `back - 1`, or undefined if it is shorter than that. */
export function unitFromEnd(
  bytes: Buffer,
  start: number,
  end: number,
  encoding: LineEncoding,
  back: number,
): number | undefined {
  const at = end - (encoding === 'plain' ? back : 2 * back);
  if (at < start) return undefined;
  if (encoding === 'plain') return bytes[at];
  return encoding === 'utf-16le' ? bytes.readUInt16LE(at) : bytes.readUInt16BE(at);
}
