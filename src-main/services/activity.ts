import type { ActivityRow } from '../../src-shared/contract/activity.ts';
import type { Review } from '../../src-shared/contract/plans.ts';
import type { Page } from '../../src-shared/contract/request.ts';
import { visibleText } from '../../src-shared/text.ts';
import type { AppContext } from './app-context.ts';

/** Notes a plan that has been applied. The change stands even if the note can't be written. */
export async function noteActivity(
  context: AppContext,
  { title, files }: Review,
  result: unknown,
): Promise<void> {
  const undo: unknown = Object(result).undo;
  const at = Math.floor(context.now().getTime() / 1000);
  await context.activity
    .record({ at, title, files, undo: typeof undo === 'string' ? undo : undefined })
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
  const rows = found
    .slice(offset, offset + limit)
    .map((entry) => ({ ...entry, at: BigInt(entry.at), title: visibleText(entry.title) }));
  return { total: found.length, rows };
}
