import { Ban } from 'lucide-react';
import type { ReactNode } from 'react';
import type { FileRef } from '../../../src-shared/contract/files.ts';
import { visibleText } from '../../../src-shared/text.ts';
import { call } from '../../bridge/call.ts';
import { Button } from '../../ui/button.tsx';
import { DetailHeader, Item, Items } from '../../ui/layout.tsx';
import { rowTitle } from './entry-kinds.ts';
import { ListFacts, ListNotices } from './list-facts.tsx';
import { openList } from './store.ts';

export async function inspectKrl(file: FileRef, close: () => void): Promise<ReactNode | undefined> {
  const found = await call('revocation.inspect', { file: file.id });
  if (!found) return undefined;
  const { summary, rows } = found;
  const open = file.path && (
    <Button variant="primary" onPress={() => openList(file).then(close)}>
      Open in Revocation
    </Button>
  );
  return (
    <>
      <DetailHeader
        icon={Ban}
        title="Key revocation list"
        subtitle="Keys and certificates for servers to refuse"
        actions={open}
      />
      <ListNotices summary={summary} />
      <ListFacts summary={summary} />
      {rows.total > 0 && (
        <Items>
          {rows.rows.map((row) => (
            <Item
              key={row.id}
              title={row.entry ? rowTitle(row) : <strong>{rowTitle(row)}</strong>}
              note={visibleText(row.note)}
            />
          ))}
          {rows.total > rows.rows.length && <li className="muted">Open the list to see the rest.</li>}
        </Items>
      )}
    </>
  );
}
