// known_hosts, authorized_keys and allowed_signers all put one field before a key. Only that field tells them apart.
import { LineFile } from '../text/line-file.ts';
import { isHashed } from './hashed-name.ts';
import { type HostEntry, isCurrentType, parseHostLine } from './line.ts';

/** The comment that `ssh-keyscan` prints before each key. */
const SCAN_BANNER = /^# \S+:\d+ SSH-\d/;
/** A word that ends in a colon is YAML, or a KRL's specification. */
const HOST_LIST = /^[\w.:%*?![\],-]+(?<!:)$/;
/** The options of authorized_keys that have no value, and so could pass for a host. */
const FLAG_OPTION =
  /(^|,)(restrict|cert-authority|verify-required|(no-)?(pty|user-rc|touch-required|(agent|port|x11)-forwarding))(,|$)/i;

function isHostEntry({ marker, hosts, type }: HostEntry): boolean {
  const isKey = isCurrentType(type) || type === 'ssh-dss';
  return (
    isKey && (marker !== undefined || isHashed(hosts) || (HOST_LIST.test(hosts) && !FLAG_OPTION.test(hosts)))
  );
}

/** Judges by the start of some bytes, and by their file's path if they have one. Pasted lines count as `keyscan`. */
export function looksLikeKnownHosts(head: Buffer, path?: string): 'file' | 'keyscan' | undefined {
  const name = path?.replace(/.*[/\\]/, '') ?? '';
  if (/authorized_keys|signers/i.test(name)) return undefined;
  const texts = Array.from(new LineFile(head).lines(), ({ text }) => text);
  const entries = texts.map(parseHostLine).filter((line) => line.kind === 'entry');
  const withKeys = entries.filter(({ rest }) => rest.includes('AAAA'));
  const hostEntries = entries.filter(isHostEntry);
  if (/known_hosts/i.test(name) && hostEntries.length > 0) return 'file';
  if (hostEntries.length === 0 || hostEntries.length * 2 <= withKeys.length) return undefined;
  return path === undefined || texts.some((text) => SCAN_BANNER.test(text)) ? 'keyscan' : 'file';
}
