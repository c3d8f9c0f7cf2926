/** Decodes padded base64, or gives undefined. `Buffer.from` alone would pass over whatever is not base64. */
export function decodeBase64(text: string): Buffer | undefined {
  const bytes = Buffer.from(text, 'base64');
  return bytes.toString('base64') === text ? bytes : undefined;
}

/** Base64 in lines of `width`, each with its newline. */
export function wrapBase64(bytes: Buffer, width: number): string {
  return bytes.toString('base64').replace(new RegExp(`.{1,${width}}`, 'g'), '$&\n');
}

/** Like `decodeBase64`, but the padding, which a double click or a URL leaves behind, may be missing. */
export function decodeLooseBase64(text: string): Buffer | undefined {
  return decodeBase64(text.padEnd(Math.ceil(text.length / 4) * 4, '='));
}
