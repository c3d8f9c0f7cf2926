import type { AppContext } from '../app-context.ts';

export async function undo({ history, writer }: AppContext, entry: string): Promise<void> {
  const { title, changes } = await history.reversal(entry);
  await writer.commit(`Undo: ${title}`, changes, { backUp: false });
  await history.forget(entry);
}
