// The signing wizard's first step: whose keys, from files, pastes and tables.
import { randomUUID } from 'node:crypto';
import { basename, dirname, join } from 'node:path';
import { setImmediate as yieldToEvents } from 'node:timers/promises';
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
import { requireAuthority } from './authorities.ts';
import type { CertificateOrder } from './issue.ts';
import { ledgerObjections } from './policy.ts';

const MAX_SOURCE_BYTES = 32 << 20;
const ROWS_PER_TURN = 50;

interface HeldKey extends Pick<ListedKey, 'key' | 'comment'> {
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
  try {
    source = await context.files.read(file, MAX_SOURCE_BYTES, 'key');
    for await (const entry of entriesOf(source)) {
      if (entries.push(entry) > room) break;
      if (entries.length % ROWS_PER_TURN === 0) await yieldToEvents();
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

function heldKey(context: AppContext, id: string): HeldKey {
  const held = heldOf(context).get(id);
  if (!held)
    throw new KeywrightError(
      'not-found',
      'One of the keys can’t be read.',
      'Go back, and remove or replace it.',
    );
  return held;
}

/** An identity is anyone's text, and must stay one plain name within the folder. */
export function fileStem(identity: string): string {
  return (
    identity
      .replace(/[^\p{L}\p{N}@._-]+/gu, '_')
      .replace(/^[._-]+/, '')
      .slice(0, 50) || 'key'
  );
}

/** Counts one more use of a path. Letter case is ignored, as some file systems do. */
function tally(counts: Map<string, number>, path: string): number {
  const count = (counts.get(path.toLowerCase()) ?? 0) + 1;
  counts.set(path.toLowerCase(), count);
  return count;
}

/**
 * Each certificate goes into `folder`, or else beside the file that its key came from; a pasted key then gets no
 * file. It is named after that file, unless the file held other keys too or several have one name.
 */
export function ordersFor(
  context: AppContext,
  rows: readonly { key: string; identity: string; principals: string[] }[],
  folder: string | undefined,
): CertificateOrder[] {
  const keys = rows.map((row) => ({ ...row, held: heldKey(context, row.key) }));
  const place = (held: HeldKey, stem = held.stem): string => join(folder ?? held.folder ?? '', stem ?? '');
  const [namesakes, uses] = [new Map<string, number>(), new Map<string, number>()];
  for (const { held } of keys) tally(namesakes, place(held));
  return keys.map(({ held, identity, principals }) => {
    const order = { key: held.key, comment: held.comment, identity, principals };
    if ((folder ?? held.folder) === undefined) return order;
    const keepsName = held.stem !== undefined && namesakes.get(place(held).toLowerCase()) === 1;
    const base = place(held, keepsName ? held.stem : fileStem(identity));
    const count = tally(uses, base);
    return { ...order, path: `${base}${count > 1 ? `+${count}` : ''}-cert.pub` };
  });
}

/** By key id, why the CA won't sign it whatever its identity. */
export async function objectionsTo(
  context: AppContext,
  authority: string,
  keys: readonly string[],
): Promise<Record<string, string>> {
  const applicants = keys.map((id) => ({ fingerprint: heldKey(context, id).fingerprint, identity: '' }));
  const objections = await ledgerObjections(context, await requireAuthority(context, authority), applicants);
  return Object.fromEntries(
    objections.flatMap((text, index) => (text ? [[keys[index], visibleText(text)]] : [])),
  );
}
