// The signing wizard's first step: whose keys, from files, pastes and tables.
import { randomUUID } from 'node:crypto';
import { basename, dirname } from 'node:path';
import { MAX_BATCH } from '../../../src-shared/certificate-rules.ts';
import type { ApplicantView } from '../../../src-shared/contract/certificate-views.ts';
import { KeywrightError, settle } from '../../../src-shared/errors.ts';
import { plural, visibleText } from '../../../src-shared/text.ts';
import {
  keysIn,
  type ListEntry,
  type ListedKey,
  listEntries,
  problemOf,
} from '../../core/certificates/key-list.ts';
import { type RosterRow, readRoster } from '../../core/certificates/roster.ts';
import { holdsPrivateKey } from '../../core/key-files/formats.ts';
import { fingerprint } from '../../core/keys/fingerprint.ts';
import { keyTitle } from '../../core/keys/public-key.ts';
import { type AppContext, perApp } from '../app-context.ts';
import type { SourceBytes } from '../file-registry.ts';
import { pacer } from '../in-slices.ts';

const MAX_SOURCE_BYTES = 32 << 20;

export interface HeldKey extends Pick<ListedKey, 'key' | 'comment'> {
  fingerprint: string;
  /** The folder that it came from. */
  folder?: string;
  /** Its file's name less `.pub`, if it had a file to itself. */
  stem?: string;
}

type Entry = ListEntry & Partial<Pick<RosterRow, 'row' | 'identity' | 'principals'>>;

/** Only public halves. The oldest are forgotten once there are more than any wizard can use. */
const heldOf = perApp(() => new Map<string, HeldKey>());

async function rosterEntry({ key, problem, ...row }: RosterRow): Promise<Entry> {
  if (problem || !key) return { ...row, problem: problem ?? 'It has no key.' };
  try {
    const [found, second] = await keysIn(Buffer.from(key));
    return found && !second
      ? { ...row, found }
      : { ...row, problem: 'It holds several keys. Give each a row.' };
  } catch (error) {
    return { ...row, problem: problemOf(error) };
  }
}

async function* entriesOf({ bytes, path }: SourceBytes): AsyncGenerator<Entry> {
  if (/\.(xlsx?|ods|numbers)$/i.test(path ?? '')) {
    throw new KeywrightError(
      'format-unsupported',
      'It is a spreadsheet’s own file.',
      'Save the sheet as CSV.',
    );
  }
  const declared = /\.[ct]sv$/i.test(path ?? '');
  const mayBeTable = declared || !(path?.endsWith('.pub') || holdsPrivateKey(bytes));
  const roster = mayBeTable ? readRoster(bytes, declared) : undefined;
  if (roster?.length === 0) throw new KeywrightError('bad-input', 'The table has headings, but no rows.');
  if (roster) for (const row of roster) yield await rosterEntry(row);
  else yield* listEntries(bytes);
}

function hold(context: AppContext, key: HeldKey): string {
  const held = heldOf(context);
  const id = randomUUID();
  held.set(id, key);
  if (held.size > 3 * MAX_BATCH) held.delete(held.keys().next().value ?? '');
  return id;
}

function warningOf({ secret, certificate }: ListedKey): string | undefined {
  if (secret)
    return 'This is a private key. Only its public half is used. If someone sent it to you, they should replace it.';
  return certificate && 'This is a certificate already. Its key is signed afresh.';
}

function toView(
  context: AppContext,
  file: string,
  source: Omit<SourceBytes, 'bytes'>,
  entry: Entry,
  alone: boolean,
): ApplicantView {
  const name = source.path ? basename(source.path) : source.name;
  const place = entry.row ? `, row ${entry.row}` : entry.line ? `, line ${entry.line}` : '';
  const view = {
    file,
    origin: visibleText(name + place),
    identity: entry.identity ?? '',
    principals: entry.principals ?? '',
  };
  if ('problem' in entry) return { ...view, id: randomUUID(), problem: visibleText(entry.problem) };
  const { key, comment, certificate } = entry.found;
  const stem =
    source.path && alone && !entry.row
      ? name.replace(certificate ? /(-cert)?\.pub$/ : /\.pub$/, '')
      : undefined;
  const held = {
    key,
    comment,
    fingerprint: fingerprint(key),
    folder: source.path && dirname(source.path),
    stem,
  };
  return {
    ...view,
    id: hold(context, held),
    identity:
      view.identity ||
      visibleText(certificate?.keyId.toString() || comment.trim() || stem || '').slice(0, 255),
    type: keyTitle(key),
    fingerprint: held.fingerprint,
    warning: warningOf(entry.found),
  };
}

async function readSource(context: AppContext, file: string, room: number): Promise<ApplicantView[]> {
  let source: SourceBytes | undefined;
  const entries: Entry[] = [];
  const pace = pacer();
  try {
    source = await context.files.read(file, MAX_SOURCE_BYTES, 'key');
    for await (const entry of entriesOf(source)) {
      if (entries.push(entry) > room) break;
      await pace();
    }
  } catch (error) {
    entries.push({ problem: problemOf(error) });
  } finally {
    source?.bytes.fill(0);
  }
  if (entries.length > room) {
    throw new KeywrightError(
      'limit-exceeded',
      `That is over ${plural(MAX_BATCH, 'key')}.`,
      'Split them into several batches.',
    );
  }
  return entries.map((entry) =>
    toView(context, file, source ?? { name: 'File' }, entry, entries.length === 1),
  );
}

/** A bad key becomes a row with a `problem`, so that the user can drop or mend it. */
export async function readApplicants(
  context: AppContext,
  files: readonly string[],
  mending?: string,
): Promise<ApplicantView[]> {
  const views: ApplicantView[] = [];
  for (const file of files) views.push(...(await readSource(context, file, MAX_BATCH - views.length)));
  // A paste has no folder to lend.
  const mended =
    mending === undefined ? undefined : await settle(() => context.files.pathOf(mending, 'chosen'));
  for (const { id, problem } of views)
    if (mended?.ok && !problem) heldKey(context, id).folder ??= dirname(mended.value);
  return views;
}

export function heldKey(context: AppContext, id: string): HeldKey {
  const held = heldOf(context).get(id);
  if (!held)
    throw new KeywrightError(
      'not-found',
      'One of the keys can’t be read.',
      'Go back, and remove or replace it.',
    );
  return held;
}
