import { basename } from 'node:path';
import type { ActivityRow } from '../../src-shared/contract/activity.ts';
import type { Mention, Name } from '../../src-shared/contract/links.ts';
import type { Review } from '../../src-shared/contract/plans.ts';
import type { Page } from '../../src-shared/contract/request.ts';
import { visibleText } from '../../src-shared/text.ts';
import type { ActivityEntry } from '../storage/activity.ts';
import type { AppContext } from './app-context.ts';
import { keyName } from './names.ts';

type StoredName = NonNullable<ActivityEntry['names']>[number];

/** An id lasts only while the app runs, so a library is stored by its path. */
function storedName(context: AppContext, { text, of }: Name): StoredName[] {
  if ('path' in of) return [{ text, kind: 'path', value: of.path }];
  if ('fingerprint' in of) return [{ text, kind: 'fingerprint', value: of.fingerprint }];
  return 'library' in of ? [{ text, kind: 'library', value: context.files.pathOf(of.library, 'any') }] : [];
}

function mentionOf(context: AppContext, { kind, value }: StoredName): Mention {
  if (kind === 'library') return { library: context.files.grant(value, 'found:pkcs11').id };
  return kind === 'path' ? { path: value } : { fingerprint: value };
}

/** A title may also name one of the changed files, by its last part. */
function namesOf(context: AppContext, { names = [], files }: ActivityEntry): Name[] {
  const paths = files.map(({ path, detail }) => detail?.replace(/^to /, '') ?? path);
  return [
    ...names.map((name) => ({ text: name.text, of: mentionOf(context, name) })),
    ...paths.map((path) => keyName({ name: basename(path), path })),
  ];
}

/** Notes a plan that has been applied. The change stands even if the note can't be written. */
export async function noteActivity(
  context: AppContext,
  { title, files, facts = [], names: own = [] }: Review,
  result: unknown,
): Promise<void> {
  const undo: unknown = Object(result).undo;
  const at = Math.floor(context.now().getTime() / 1000);
  const names = [...own, ...facts.flatMap(([, , inFact = []]) => inFact)]
    .filter(({ text }) => title.includes(text))
    .flatMap((name) => storedName(context, name));
  await context.activity
    .record({ at, title, names, files, undo: typeof undo === 'string' ? undo : undefined })
    .catch(() => undefined);
  context.changed('activity');
}

export async function listActivity(
  context: AppContext,
  search: string,
  offset: number,
  limit: number,
): Promise<Page<ActivityRow>> {
  const wanted = search.trim().toLowerCase();
  const found = (await context.activity.entries()).filter(({ title, files }) =>
    [title, ...files.map(({ path }) => path)].some((text) => text.toLowerCase().includes(wanted)),
  );
  const rows = found.slice(offset, offset + limit).map((entry) => ({
    ...entry,
    at: BigInt(entry.at),
    title: visibleText(entry.title),
    names: namesOf(context, entry),
  }));
  return { total: found.length, rows };
}
