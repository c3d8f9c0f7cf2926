import { Ban, FingerprintPattern, Hash, KeyRound, type LucideIcon, SearchX, Stamp, Tag } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { FileRef } from '../../../src-shared/contract/files.ts';
import type { ListEntry, ListSummary, ListRow as Row } from '../../../src-shared/contract/revocation.ts';
import { plural, visibleText } from '../../../src-shared/text.ts';
import { call } from '../../bridge/call.ts';
import { usePages } from '../../bridge/use-pages.ts';
import { useQuery } from '../../bridge/use-query.ts';
import { Button } from '../../ui/button.tsx';
import { CopyValue } from '../../ui/copy.tsx';
import { SearchField } from '../../ui/field.tsx';
import { Detail, DetailHeader, Facts, Item, Items, Section, Split, Toolbar } from '../../ui/layout.tsx';
import { Badge, EmptyState, FailureCallout } from '../../ui/status.tsx';
import { type Column, ListRow, Table } from '../../ui/table.tsx';
import { Time } from '../../ui/time.tsx';
import { openTakeOut, stage } from './edit-dialogs.tsx';
import { ListFacts } from './list-facts.tsx';
import { openPutToUse } from './put-to-use.tsx';
import { LIST_TOPICS, useRevocation } from './store.ts';

const WHOLE_KEY = 'Revokes this key, and every certificate for it.';
const KINDS: Record<ListEntry['kind'], { icon: LucideIcon; title: string; meaning: string }> = {
  serials: { icon: Hash, title: 'Serial', meaning: 'Revokes certificates by serial. Their keys stay good.' },
  id: { icon: Tag, title: 'Key ID', meaning: 'Revokes every certificate with this key ID, future ones too.' },
  key: { icon: KeyRound, title: 'Key', meaning: WHOLE_KEY },
  sha1: { icon: FingerprintPattern, title: 'SHA-1 hash', meaning: WHOLE_KEY },
  sha256: { icon: FingerprintPattern, title: 'SHA-256 hash', meaning: WHOLE_KEY },
};

function kindTitle(entry: ListEntry): string {
  return entry.kind === 'serials' && entry.last > entry.first ? 'Serials' : KINDS[entry.kind].title;
}

/** Such as "Serials 5-9" or "Key SHA256:…". */
export function rowTitle({ entry, title }: Row): string {
  if (!entry) return visibleText(title);
  return entry.kind === 'sha1' || entry.kind === 'sha256' ? `Hash ${title}` : `${kindTitle(entry)} ${title}`;
}

function RowView(row: Row): ReactNode {
  if (!row.entry) {
    return (
      <>
        <div className="truncate">
          <strong>{rowTitle(row)}</strong>
        </div>
        <div className="truncate muted small">{row.note}</div>
      </>
    );
  }
  return (
    <div className="list-entry">
      <ListRow
        icon={KINDS[row.entry.kind].icon}
        tone="neutral"
        title={rowTitle(row)}
        note={visibleText(row.note)}
      >
        {row.staged && <Badge tone="warning">Unsaved</Badge>}
      </ListRow>
    </div>
  );
}

const COLUMNS: Column<Row>[] = [{ title: 'Entry', cell: (row) => <RowView {...row} /> }];

function Holders({ entry }: { entry: ListEntry }): ReactNode {
  const detail = useQuery('revocation.entry', { entry }, LIST_TOPICS).value;
  if (!detail) return null;
  const { holders, reasons } = detail;
  return (
    <>
      <Section title="Whose it is">
        {holders.total === 0 ? (
          <p className="muted">Neither the ledger nor your key list knows it.</p>
        ) : (
          <Items>
            {holders.rows.map(({ name, what }) => (
              <Item key={name + what} title={visibleText(name)} note={visibleText(what)} />
            ))}
            {holders.total > holders.rows.length && (
              <li className="muted">And {holders.total - holders.rows.length} more</li>
            )}
          </Items>
        )}
      </Section>
      {reasons.length > 0 && (
        <Section title="Why">
          <Items>
            {reasons.map(({ id, reason, revokedAt }) => (
              <Item key={id} title={visibleText(reason)} note={<Time seconds={revokedAt} />} />
            ))}
          </Items>
        </Section>
      )}
    </>
  );
}

function RowDetail({ list, row, locked }: { list: FileRef; row: Row; locked: boolean }): ReactNode {
  if (!row.entry) {
    return (
      <>
        <DetailHeader icon={Stamp} title={rowTitle(row)} subtitle={row.note} />
        {row.fingerprint && <CopyValue label="CA’s fingerprint" text={row.fingerprint} />}
      </>
    );
  }
  const { entry, title, group } = row;
  const range = entry.kind === 'serials' && entry.last > entry.first ? entry : undefined;
  const actions = !locked && (
    <>
      {range && <Button onPress={() => openTakeOut(list, range)}>Take one out…</Button>}
      <Button onPress={() => stage(list, { kind: 'remove', entry })}>Remove</Button>
    </>
  );
  const { icon, meaning } = KINDS[entry.kind];
  return (
    <>
      <DetailHeader icon={icon} tone="danger" title={kindTitle(entry)} actions={actions} />
      <p className="muted">{meaning}</p>
      <Facts
        facts={[
          ['Entry', <CopyValue key="entry" label="Entry" text={title} />],
          ['Covers', range && plural(range.last - range.first + 1n, 'serial')],
          ['Signed by', 'authority' in entry && visibleText(group)],
        ]}
      />
      <Holders key={row.id} entry={entry} />
    </>
  );
}

/** The entries, grouped by CA, beside the one that is selected. */
export function EntryList({ list, summary }: { list: FileRef; summary: ListSummary }): ReactNode {
  const { search } = useRevocation();
  const rows = usePages(
    (paging) => call('revocation.rows', { list: list.id, search, ...paging }),
    search,
    LIST_TOPICS,
  );
  // A choice holds for as long as the list and the search stay as they were.
  const state = `${summary.version} ${summary.entries} ${summary.staged.length} ${search}`;
  const [chosen, setChosen] = useState<{ row: Row; state: string }>();
  const row = chosen?.state === state ? chosen.row : rows.at(1);

  if (summary.entries === 0) {
    return (
      <EmptyState icon={Ban} title="Nothing is revoked">
        Revoke a person, a key or a certificate, and it appears here. Servers can have the list while it is
        still empty, so that only a copy is left to do on the day that you need it.
      </EmptyState>
    );
  }
  const table = (
    <>
      <Toolbar>
        <SearchField
          label="Search entries"
          placeholder="Name, serial or fingerprint"
          value={search}
          onChange={(text) => useRevocation.setState({ search: text })}
        />
      </Toolbar>
      <FailureCallout failure={rows.failure} />
      <Table
        label="Entries"
        rows={rows}
        columns={COLUMNS}
        isSelected={({ id }) => id === row?.id}
        onSelect={(selected) => setChosen({ row: selected, state })}
        empty={
          <EmptyState icon={SearchX} title="No entry matches">
            To be sure about a key or certificate, use Test.
          </EmptyState>
        }
      />
    </>
  );
  const use = summary.exists && !summary.locked && (
    <Button compact onPress={() => openPutToUse(list)}>
      Put it to use…
    </Button>
  );
  return (
    <Split list={table}>
      <Detail label="Entry">
        {row && <RowDetail list={list} row={row} locked={summary.locked !== undefined} />}
        <Section title="This list" action={use}>
          <ListFacts summary={summary} path={list.path} />
        </Section>
      </Detail>
    </Split>
  );
}
