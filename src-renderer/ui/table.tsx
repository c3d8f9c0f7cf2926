// biome-ignore-all lint/a11y/useSemanticElements: a virtual table places its rows itself, which <table> can't.
// biome-ignore-all lint/a11y/useFocusableInteractive: the grid holds the focus, and names its active row.
// biome-ignore-all lint/a11y/useKeyWithClickEvents: the grid handles the keys for all of its rows.
import './table.css';
import type { LucideIcon } from 'lucide-react';
import {
  type CSSProperties,
  type KeyboardEvent,
  memo,
  type ReactNode,
  useEffect,
  useId,
  useState,
} from 'react';
import type { Rows } from '../bridge/use-pages.ts';
import { Tile, type Tone } from './status.tsx';
import { useRowsInView } from './use-rows-in-view.ts';

export interface Column<Row> {
  title: string;
  /** A CSS grid track. The default shares the room equally. */
  width?: string;
  cell(row: Row): ReactNode;
}

interface TableProps<Row> {
  label: string;
  rows: Rows<Row>;
  /** With one column it is a list of tall rows, without a header. */
  columns: Column<Row>[];
  isSelected(row: Row): boolean;
  /** `toggle` is Ctrl-click or Space, for a table that allows several rows to be selected. */
  onSelect(row: NoInfer<Row>, how: { toggle: boolean }): void;
  /** Shown in place of a table with no rows. */
  empty?: ReactNode;
}

const HEADER_HEIGHT = 28;

/** Scrolling renders only the rows that come into view. */
const Cells = memo(
  ({ columns, row }: { columns: Column<unknown>[]; row: unknown }): ReactNode =>
    columns.map(({ title, cell }) => (
      <div key={title} className="truncate" role="gridcell">
        {row !== undefined && cell(row)}
      </div>
    )),
);

/** A table of any length: only the rows in view exist. Arrows, Page Up and Down, Home and End move through it. */
export function Table<Row>({
  label,
  rows,
  columns,
  isSelected,
  onSelect,
  empty,
}: TableProps<Row>): ReactNode {
  const id = useId();
  const isList = columns.length === 1;
  const count = rows.total ?? 0;
  const rowHeight = isList ? 54 : 34;
  const view = useRowsInView({ count, rowHeight, headerHeight: isList ? 0 : HEADER_HEIGHT });
  const visible = view.places.map(({ index, top }) => ({ index, top, row: rows.at(index) }));
  const [first = 0, last = 0] = [visible[0]?.index, visible.at(-1)?.index];
  const { show } = rows;
  useEffect(() => show?.(first, last), [show, first, last]);

  // The row that the keyboard is on. `selecting` while it is to be selected as soon as it has loaded.
  const [cursor, setCursor] = useState<{ index: number; selecting: boolean }>();
  const cursorRow = cursor && rows.at(cursor.index);
  useEffect(() => {
    if (!cursor?.selecting || cursorRow === undefined) return;
    setCursor({ ...cursor, selecting: false });
    onSelect(cursorRow, { toggle: false });
  });
  const active = cursor?.index ?? visible.find(({ row }) => row !== undefined && isSelected(row))?.index ?? 0;

  const onKeyDown = (event: KeyboardEvent): void => {
    const moves = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: view.rowsInPage,
      PageUp: -view.rowsInPage,
      Home: -count,
      End: count,
      Enter: 0,
    };
    const move = (moves as Record<string, number | undefined>)[event.key];
    const row = rows.at(active);
    if (event.target !== event.currentTarget || (move === undefined && event.key !== ' ')) return;
    event.preventDefault();
    if (move === undefined) {
      if (row !== undefined) onSelect(row, { toggle: true });
      return;
    }
    const index = Math.min(Math.max(active + move, 0), count - 1);
    view.scrollTo(index);
    setCursor({ index, selecting: !event.ctrlKey && !event.metaKey });
  };

  if (rows.total === 0) return empty;
  const style = {
    '--columns': columns.map(({ width }) => width ?? 'minmax(0, 1fr)').join(' '),
  } as CSSProperties;
  return (
    <div
      ref={view.attach}
      className="table"
      style={style}
      role="grid"
      tabIndex={0}
      aria-label={label}
      aria-busy={rows.total === undefined}
      aria-rowcount={count + (isList ? 0 : 1)}
      aria-activedescendant={active >= first && active <= last && count > 0 ? `${id}-${active}` : undefined}
      onKeyDown={onKeyDown}
      onBlur={() => setCursor(undefined)}
    >
      {!isList && (
        <div className="table-head" role="row" aria-rowindex={1}>
          {columns.map(({ title }) => (
            <div key={title} className="truncate" role="columnheader">
              {title}
            </div>
          ))}
        </div>
      )}
      <div className="table-body" role="rowgroup" style={{ height: view.height }}>
        {visible.map(({ index, top, row }) => (
          <div
            key={index}
            id={`${id}-${index}`}
            role="row"
            aria-rowindex={index + (isList ? 1 : 2)}
            aria-selected={row !== undefined && isSelected(row)}
            data-active={index === active}
            style={{ top, height: rowHeight }}
            onClick={(event) => {
              setCursor({ index, selecting: false });
              if (row !== undefined) onSelect(row, { toggle: event.ctrlKey || event.metaKey });
            }}
          >
            <Cells columns={columns as Column<unknown>[]} row={row} />
          </div>
        ))}
      </div>
    </div>
  );
}

interface ListRowProps {
  icon: LucideIcon;
  tone?: Tone;
  title: string;
  note: string;
  /** A badge, at the end. */
  children?: ReactNode;
}

/** The cell of a one-column table. */
export function ListRow({ icon, tone, title, note, children }: ListRowProps): ReactNode {
  return (
    <div className="list-row row">
      <Tile icon={icon} tone={tone} />
      <div className="grow">
        <div className="truncate" title={title}>
          {title}
        </div>
        <div className="truncate muted small" title={note}>
          {note}
        </div>
      </div>
      {children}
    </div>
  );
}
