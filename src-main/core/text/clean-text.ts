export interface CleanText {
  /**
   * The text with LF line ends, one character for each byte of its UTF-8 form. Comments are bytes, not always
   * UTF-8, and this way they survive: `Buffer.from(part, 'latin1')` gives them back.
   */
  text: string;
  /** What had to be changed, each as a phrase for the user. */
  mended: string[];
}

/** Undoes what editors and shells do to a text file. Every reader of users' text starts here. */
export function cleanText(bytes: Buffer): CleanText {
  const mended: string[] = [];
  let text = bytes.toString('latin1');
  if (/^(\xff\xfe|\xfe\xff)/.test(text)) {
    text = Buffer.from(new TextDecoder(bytes[0] === 0xff ? 'utf-16le' : 'utf-16be').decode(bytes)).toString(
      'latin1',
    );
    mended.push('UTF-16 encoding');
  } else if (text.startsWith('\xef\xbb\xbf')) {
    text = text.slice(3);
    mended.push('a byte-order mark');
  }
  if (text.includes('\r')) {
    text = text.replace(/\r\n?/g, '\n');
    mended.push('Windows line ends');
  }
  return { text, mended };
}
