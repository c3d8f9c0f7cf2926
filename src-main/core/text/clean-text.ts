export interface CleanText {
  /**
   * The text with LF line ends, one character for each byte of its UTF-8 form. Comments are bytes, not always
   * UTF-8, and this way they survive: `Buffer.from(part, 'latin1')` gives them back.
   */
  text: string;
  /** What had to be changed, each as a phrase for the user. */
  mended: string[];
}

/** A JavaScript string in the form of `CleanText.text`. */
export function asByteText(text: string): string {
  return Buffer.from(text).toString('latin1');
}

function decodeUtf32(bytes: Buffer, littleEndian: boolean): string {
  let text = '';
  for (let at = 0; at + 4 <= bytes.length; at += 4) {
    const code = littleEndian ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);
    text += String.fromCodePoint(code > 0x10ffff ? 0xfffd : code);
  }
  return text.replace(/^\ufeff/, '');
}

function decodeUtf16(bytes: Buffer, encoding: string): string {
  // An odd last byte is a newline that a tool which knows no UTF-16 has added.
  return new TextDecoder(encoding).decode(bytes.subarray(0, bytes.length & ~1));
}

/** Each is known by its byte-order mark, or else by where the zeros fall in its first few ASCII characters. */
const WIDE_ENCODINGS: [start: RegExp, name: string, decode: (bytes: Buffer) => string][] = [
  [/^(\xff\xfe\0\0|([\t-~]\0\0\0){4})/, 'UTF-32', (bytes) => decodeUtf32(bytes, true)],
  [/^(\0\0\xfe\xff|(\0\0\0[\t-~]){4})/, 'UTF-32', (bytes) => decodeUtf32(bytes, false)],
  [/^(\xff\xfe|([\t-~]\0){4})/, 'UTF-16', (bytes) => decodeUtf16(bytes, 'utf-16le')],
  [/^(\xfe\xff|(\0[\t-~]){4})/, 'UTF-16', (bytes) => decodeUtf16(bytes, 'utf-16be')],
];

/** Joining files leaves a mark at the start of any line. */
const BYTE_ORDER_MARKS = /^(\xef\xbb\xbf)+/gm;

/**
 * Undoes what editors and shells do to a text file, and keeps its lines. Every reader of users' text starts here.
 * For what mail, chat and the like do, see `readings`.
 */
export function cleanText(bytes: Buffer): CleanText {
  const mended: string[] = [];
  const start = bytes.toString('latin1', 0, 16);
  const [, encoding, decode] = WIDE_ENCODINGS.find(([pattern]) => pattern.test(start)) ?? [];
  let text = decode ? asByteText(decode(bytes)) : bytes.toString('latin1');
  if (encoding) mended.push(`${encoding} encoding`);
  if (text.includes('\xef\xbb\xbf') && text.search(BYTE_ORDER_MARKS) >= 0) {
    text = text.replace(BYTE_ORDER_MARKS, '');
    mended.push('a byte-order mark');
  }
  if (text.includes('\r')) {
    mended.push(text.includes('\r\n') ? 'Windows line ends' : 'old Mac line ends');
    text = text.replace(/\r\r\n|\r\n?/g, '\n');
  }
  return { text, mended };
}
