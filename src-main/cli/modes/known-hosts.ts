// -F, -H and -R.
import { fstatSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { KeywrightError, locatedAt } from '../../../src-shared/errors.ts';
import { canHash, hashedLines, MAX_KNOWN_HOSTS_BYTES } from '../../core/known-hosts/line.ts';
import {
  type FoundLine,
  findAll,
  hashAll,
  type Rewriting,
  type Rewritten,
  removeAll,
} from '../../core/known-hosts/whole-file.ts';
import { asByteText } from '../../core/text/clean-text.ts';
import { LineFile } from '../../core/text/line-file.ts';
import { type Content, type FileChange, PUBLIC_MODE } from '../../storage/changes.ts';
import { atPath, fileChanged } from '../../storage/io-errors.ts';
import { readSnapshot } from '../../storage/read-file.ts';
import type { Command } from '../command.ts';
import { type Flags, usageError } from '../getopt.ts';
import { print, printable, printData, warn } from '../output.ts';

const MARKER_WORDS = { 'cert-authority': 'CA', revoked: 'REVOKED' };

/** ssh would not see what we see in such a file. It reads CRLF well enough. */
function warnOfQuirks(path: string, bytes: Buffer): void {
  const quirks = bytes.includes(0) || bytes[0] === 0xef ? new LineFile(bytes).quirks() : [];
  if (quirks.length > 0)
    warn(
      `${path} has ${quirks.join(' and ')}, which ssh misreads. Keywright’s Known hosts page can mend it.`,
    );
}

function findIn(path: string, bytes: Buffer, name: string): FoundLine[] {
  try {
    warnOfQuirks(path, bytes);
    return findAll(bytes, name);
  } catch (error) {
    throw locatedAt(path, error);
  }
}

/** What -F prints for a line, or undefined if it doesn't count as found. */
type Show = (found: FoundLine) => Promise<string | undefined> | string;

async function fingerprintShower(flags: Flags, host: string): Promise<Show> {
  const [{ hasGoodSignature, keyLabel }, { readKey }, { fingerprint, randomart }, { hashFlag }] =
    await Promise.all([
      import('../../core/certificates/certificate.ts'),
      import('../../core/known-hosts/key.ts'),
      import('../../core/keys/fingerprint.ts'),
      import('../flag-values.ts'),
    ]);
  const hash = hashFlag(flags);
  return async ({ entry }) => {
    const { key: held, problem } = readKey(entry);
    if (!held || problem || (held.certificate && !(await hasGoodSignature(held.certificate))))
      return undefined;
    const comment = held.comment.length > 0 ? ` ${printable(held.comment)}` : '';
    const art = flags.has('v') ? `${randomart(held.key, hash, keyLabel(held))}\n` : '';
    return asByteText(
      `${printable(host)} ${keyLabel(held)} ${fingerprint(held.key, hash)}${comment}\n${art}`,
    );
  };
}

function lineShower(flags: Flags): Show {
  return ({ entry, text, end }) => {
    const lines = flags.has('H') && canHash(entry) ? hashedLines(entry) : [text];
    const ending = end === '\r\n' && !fstatSync(1).isCharacterDevice() ? end : '\n';
    return lines.join(ending) + ending;
  };
}

async function find(flags: Flags, path: string, host: string): Promise<number> {
  const show = flags.has('l') ? await fingerprintShower(flags, host) : lineShower(flags);
  const { bytes } = await readSnapshot(path, MAX_KNOWN_HOSTS_BYTES);
  const name = asByteText(host);
  const output: Buffer[] = [];
  for (const found of findIn(path, bytes, name)) {
    const { marker } = found.entry;
    const shown = await show(found);
    if (shown === undefined) continue;
    const heading = `# Host ${name} found: line ${found.number} ${marker ? MARKER_WORDS[marker] : ''}\n`;
    output.push(Buffer.from(flags.has('q') ? shown : heading + shown, 'latin1'));
  }
  printData(Buffer.concat(output));
  return output.length > 0 ? 0 : 1;
}

/**
 * Rewrites the file under its lock, so that commands which run at once lose nothing of each other's. It is left
 * alone, and no `.old` is made, if a line is invalid or `isWorthWriting` says no.
 */
async function rewriteFile<Result extends Rewritten>(
  { context }: Command,
  path: string,
  rewrite: (bytes: Buffer) => Rewriting<Result>,
  isWorthWriting?: (result: Result) => boolean,
): Promise<Result> {
  const { mode } = await atPath(path, () => stat(path));
  const leaveAlone = new KeywrightError('cancelled', 'There is nothing to write.');
  let result: Result | undefined;
  function* parts(bytes: Buffer): Generator<Buffer> {
    try {
      warnOfQuirks(path, bytes);
      result = yield* rewrite(bytes);
    } catch (error) {
      throw locatedAt(path, error);
    }
    if (result.invalid.length > 0 || isWorthWriting?.(result) === false) throw leaveAlone;
  }
  const edit = (bytes: Buffer | undefined): Content => {
    if (!bytes) throw fileChanged(path);
    // Where there may well be nothing to write, nothing is until that is known.
    return isWorthWriting ? Buffer.concat([...parts(bytes)]) : parts(bytes);
  };
  const changes: FileChange[] = [
    { action: 'edit', path, edit, mode: PUBLIC_MODE, limit: MAX_KNOWN_HOSTS_BYTES, keepOldAs: `${path}.old` },
  ];
  // ssh-keygen's new file is never more open than 644.
  if (mode & 0o7777 & ~PUBLIC_MODE) changes.push({ action: 'chmod', path, mode: mode & PUBLIC_MODE });
  await context.writer.commit('Rewrite known hosts', changes).catch((error: unknown) => {
    if (error !== leaveAlone) throw error;
  });
  return result as Result;
}

function refuse(path: string, { invalid }: Rewritten): number {
  warn(
    [
      ...invalid.map(({ number, problem }) => `${path}:${number}: invalid line. ${problem}`),
      `${path} is not a valid known_hosts file, and was left as it is.`,
      'Mend or remove those lines, or use Clean up on Keywright’s Known hosts page.',
    ].join('\n'),
  );
  return 1;
}

function printUpdated(path: string): void {
  printData(Buffer.from(`${path} updated.\nOriginal contents retained as ${path}.old\n`));
}

async function hash(command: Command, path: string): Promise<number> {
  const result = await rewriteFile(command, path, hashAll);
  for (const { number, hosts } of result.patterns)
    warn(`${path}:${number}: ignoring host name with wildcard: ${hosts.slice(0, 64)}`);
  if (result.invalid.length > 0) return refuse(path, result);
  printUpdated(path);
  if (result.sawPlain)
    warn(`WARNING: ${path}.old contains unhashed entries\nDelete this file to ensure privacy of hostnames`);
  return 0;
}

async function remove(command: Command, path: string, host: string): Promise<number> {
  const result = await rewriteFile(
    command,
    path,
    (bytes) => removeAll(bytes, asByteText(host)),
    ({ removed }) => removed.length > 0,
  );
  if (!command.flags.has('q'))
    print(result.removed.map((number) => `# Host ${printable(host)} found: line ${number}\n`).join(''));
  if (result.invalid.length > 0) return refuse(path, result);
  if (result.removed.length > 0) printUpdated(path);
  else warn(`Host ${host} not found in ${path}`);
  return 0;
}

export async function run(command: Command): Promise<number> {
  const { flags, context } = command;
  if (flags.has('l') && (flags.has('H') || flags.has('R'))) throw usageError('Cannot use -l with -H or -R.');
  const path = flags.value('f') ?? join(context.sshDir, 'known_hosts');
  const host = flags.given.findLast(([letter]) => letter === 'F' || letter === 'R')?.[1];
  if (host === undefined) return hash(command, path);
  // With -F or -H beside it, ssh-keygen's -R removes nothing either, but doesn't say so.
  if (flags.has('R') && (flags.has('F') || flags.has('H')))
    warn('Nothing was removed: -R does not work together with -F or -H.');
  if (flags.has('F')) return find(flags, path, host);
  return flags.has('H') ? 0 : remove(command, path, host);
}
