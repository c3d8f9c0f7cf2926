// The BEGIN and END framing of RFC 7468, with the headers of RFC 1421.
import { damaged } from '../damaged.ts';
import { decodeBase64, wrapBase64 } from '../wire/base64.ts';

export interface Armor {
  headers: Map<string, string>;
  body: Buffer;
}

export function hasArmor(text: string, label: string): boolean {
  return text.includes(`-----BEGIN ${label}-----`);
}

export function readArmor(text: string, label: string): Armor {
  const begin = `-----BEGIN ${label}-----`;
  const start = text.indexOf(begin);
  const end = text.indexOf(`-----END ${label}-----`, start);
  if (start < 0 || end < 0) throw damaged('its END line is missing');

  const headers = new Map<string, string>();
  let base64 = '';
  for (const line of text.slice(start + begin.length, end).split('\n')) {
    const colon = line.indexOf(':');
    if (colon < 0) base64 += line.trim();
    else headers.set(line.slice(0, colon).trim(), line.slice(colon + 1).trim());
  }
  const body = decodeBase64(base64);
  if (!body) throw damaged('the text between BEGIN and END is not base64');
  return { headers, body };
}

export function writeArmor(label: string, body: Buffer, width = 64, headers: string[] = []): Buffer {
  const head = headers.length > 0 ? `${headers.join('\n')}\n\n` : '';
  return Buffer.from(`-----BEGIN ${label}-----\n${head}${wrapBase64(body, width)}-----END ${label}-----\n`);
}
