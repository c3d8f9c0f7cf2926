// "type base64 comment": a .pub file, and the end of each line of authorized_keys and known_hosts.
import {
  isCertificateName,
  type KeyOrCertificate,
  parseKeyOrCertificate,
  wireBlob,
  wireName,
} from '../certificates/certificate.ts';
import { damaged } from '../damaged.ts';
import { ALGORITHMS } from '../keys/algorithms.ts';
import { decodeBase64 } from '../wire/base64.ts';
import type { KeyFileFormat } from './format.ts';

export interface PublicLine extends KeyOrCertificate {
  comment: Buffer;
}

/** OpenSSH also takes a signature's name, such as rsa-sha2-512, in place of its key's. */
const KEY_NAMES = new Set(ALGORITHMS.flatMap((row) => [row.name, ...row.signatureNames]));
const FIELDS = /^[ \t]*([^ \t]+)(?:[ \t]+([^ \t]+)[ \t]*(.*))?/s;

/**
 * Parses a line of `CleanText`. Gives undefined when it doesn't start with a key type, and throws when it does
 * and the rest is wrong. A certificate's signature is not checked.
 */
export function parsePublicLine(line: string): PublicLine | undefined {
  const [, name = '', base64 = '', comment = ''] = FIELDS.exec(line) ?? [];
  if (!KEY_NAMES.has(name) && !isCertificateName(name)) return undefined;
  const blob = decodeBase64(base64);
  if (!blob) throw damaged('the public key is cut short, or is not base64');
  const { key, certificate } = parseKeyOrCertificate(blob);
  const agrees = certificate
    ? key.algorithm.certificateName === name
    : key.algorithm.signatureNames.includes(name);
  if (!agrees) throw damaged(`the line says ${name}, but holds ${wireName({ key, certificate })}`);
  return { key, certificate, comment: Buffer.from(comment, 'latin1') };
}

/** The first field of a line, in which double quotes protect spaces, and what follows it. */
export function splitFirstField(line: string): [field: string, rest: string] {
  const text = line.replace(/^[ \t]+/, '');
  let quoted = false;
  let end = 0;
  for (; end < text.length && (quoted || (text[end] !== ' ' && text[end] !== '\t')); end++) {
    if (text[end] === '\\' && text[end + 1] === '"') end++;
    else if (text[end] === '"') quoted = !quoted;
  }
  return [text.slice(0, end), text.slice(end).replace(/^[ \t]+/, '')];
}

/** A key with, perhaps, one field before it: the options of authorized_keys, or the hosts of known_hosts. */
export function parsePrefixedLine(line: string): (PublicLine & { prefix?: string }) | undefined {
  const plain = parsePublicLine(line);
  if (plain) return plain;
  const [prefix, rest] = splitFirstField(line);
  const prefixed = parsePublicLine(rest);
  return prefixed && { ...prefixed, prefix };
}

export function isBlankOrComment(line: string): boolean {
  return /^[ \t]*(#|$)/.test(line);
}

/** "type base64". */
export function formatKey(entry: KeyOrCertificate): string {
  return `${wireName(entry)} ${wireBlob(entry).toString('base64')}`;
}

/** A whole `.pub` file. A line break in the comment becomes a space, so that it can't start a second key. */
export function formatPublicFile(entry: KeyOrCertificate, comment: Buffer): Buffer {
  return Buffer.from(
    `${formatKey(entry)} ${comment.toString('latin1').replace(/[\r\n\0]/g, ' ')}\n`,
    'latin1',
  );
}

function contentLines(text: string): string[] {
  return text.split('\n').filter((line) => !isBlankOrComment(line));
}

export const opensshPublic: KeyFileFormat = {
  id: 'openssh-public',
  title: 'OpenSSH',
  keepsComment: true,
  recognise({ text }) {
    const [first, second] = contentLines(text);
    const [name] = splitFirstField(first ?? '');
    return second === undefined && (KEY_NAMES.has(name) || isCertificateName(name));
  },
  async read({ text }) {
    const line = parsePublicLine(contentLines(text)[0] ?? '');
    return { publicKey: line?.key, certificate: line?.certificate, comment: line?.comment };
  },
};
