// A table of key, identity and principals, as a spreadsheet saves or copies it.
import { isUtf8 } from 'node:buffer';
import { CsvError, parse } from 'csv-parse/sync';
import { MAX_BATCH } from '../../../src-shared/certificate-rules.ts';
import { KeywrightError } from '../../../src-shared/errors.ts';
import { cleanText } from '../text/clean-text.ts';

export interface RosterRow {
  /** As the spreadsheet numbers it. */
  row: number;
  key: string;
  identity: string;
  principals: string;
  problem?: string;
}

type Field = 'key' | 'identity' | 'principals';

interface Layout extends Record<Field, number> {
  /** The first record that is data. */
  start: number;
  width: number;
}

/** For each field, the headings that mean it, best first, in lower case and without punctuation. */
const HEADINGS: Readonly<Record<Field, RegExp[]>> = {
  key: [/^(ssh)?(public|pub)?key$/],
  identity: [/^(identity|keyid|certificateid)$/, /^(id|name|fullname|person|email|owner)$/],
  principals: [/^principals?$/, /^(accounts?|logins?|users?|usernames?|hosts?|hostnames?)$/],
};
const KEY_CELL = /^((ssh|ecdsa|sk)-\S+\s+AAAA|---- ?BEGIN|-----BEGIN)/;
const DELIMITERS = ['\t', ';', ',', '|'];
/** How many records may come before the table, such as a title. */
const PREAMBLE = 20;
/** Room for a blank row after each of a batch's. The parser is slow over rows of uneven width. */
const MAX_ROWS = 2 * (PREAMBLE + MAX_BATCH);

function records(text: string, delimiter: string, to: number): string[][] {
  const options = {
    delimiter,
    to,
    relax_column_count: true,
    relax_quotes: true,
    ltrim: true,
    record_delimiter: '\n',
  };
  return parse(text, options).map((cells: string[]) => cells.map((cell) => cell.trim()));
}

function headingIndex(cells: readonly string[], field: Field): number {
  const names = cells.map((cell) => cell.toLowerCase().replace(/\([^()]*\)|[^a-z]/g, ''));
  return (
    HEADINGS[field].map((heading) => names.findIndex((name) => heading.test(name))).find((at) => at >= 0) ??
    -1
  );
}

/** By the headings; without any, the two columns beside the key's are identity and principals, in that order. */
function layoutOf(head: readonly string[][]): Layout | undefined {
  for (const [index, cells] of head.entries()) {
    const [key = -1, identity = -1, principals = -1] = (['key', 'identity', 'principals'] as const).map(
      (field) => headingIndex(cells, field),
    );
    if (key >= 0 && (identity >= 0 || principals >= 0))
      return { start: index + 1, width: cells.length, key, identity, principals };
    const keyAt = cells.findIndex((cell) => KEY_CELL.test(cell));
    if (keyAt < 0) continue;
    if (cells.length < 2) return undefined;
    const [first = -1, second = -1] = [0, 1, 2].filter((column) => column !== keyAt);
    // What stands above the first key, with as many cells, is a bad row or unknown headings. Either must be seen.
    const start = head.findIndex((above) => above.filter(Boolean).length > 1);
    return {
      start: start < 0 ? index : Math.min(start, index),
      width: 3,
      key: keyAt,
      identity: first,
      principals: second,
    };
  }
  return undefined;
}

function decode(bytes: Buffer): string {
  const clean = Buffer.from(cleanText(bytes).text, 'latin1');
  // Excel's plain "CSV" is in the system's code page.
  return new TextDecoder(isUtf8(clean) ? 'utf-8' : 'windows-1252').decode(clean).replace(/^"?sep=.+\n/i, '');
}

/** A spreadsheet saves every row that was ever formatted, which may be a million. */
function withoutBlankEnd(text: string): string {
  let end = text.length;
  while (/[\s,;|]/.test(text.charAt(end - 1))) end--;
  const lineEnd = text.indexOf('\n', end);
  return lineEnd < 0 ? text : text.slice(0, lineEnd + 1);
}

function findLayout(text: string): (Layout & { delimiter: string }) | undefined {
  const found = DELIMITERS.flatMap((delimiter) => {
    try {
      const head = records(text, delimiter, PREAMBLE);
      const layout = layoutOf(head);
      const filled = head.filter((cells) => layout && cells.length === layout.width).length;
      return layout ? { ...layout, delimiter, filled } : [];
    } catch (error) {
      if (error instanceof CsvError) return [];
      throw error;
    }
  });
  return found.sort((a, b) => b.filled - a.filled)[0];
}

function toRow(cells: readonly string[], row: number, layout: Layout): RosterRow {
  const [key = '', identity = '', principals = ''] = [
    cells[layout.key],
    cells[layout.identity],
    cells[layout.principals],
  ];
  const spills = cells.slice(layout.width).some(Boolean);
  const problem = spills
    ? 'It has more cells than the table has columns. Put quotes around a list of principals.'
    : undefined;
  return { row, key, identity, principals, problem };
}

/**
 * Undefined when the bytes are no such table. A key's comment may hold commas too, so text that isn't `declared`
 * a table by its file name must have headings, or three cells to a row and no space after a delimiter.
 */
export function readRoster(bytes: Buffer, declared: boolean): RosterRow[] | undefined {
  const text = withoutBlankEnd(decode(bytes));
  const layout = findLayout(text);
  try {
    // A declared table with no layout is parsed all the same, so that a broken quote is reported as one.
    const all = layout || declared ? records(text, layout?.delimiter ?? ',', MAX_ROWS + 1) : [];
    if (!layout) return undefined;
    const hasHeadings = headingIndex(all[layout.start - 1] ?? [], 'key') >= 0;
    const isPlain = all[layout.start]?.length === 3 && !/^[^\n\t,;|"]*[,;|] /.test(text);
    if (!declared && !hasHeadings && !isPlain) return undefined;
    if (all.length > MAX_ROWS) {
      throw new KeywrightError(
        'limit-exceeded',
        `The table has over ${MAX_BATCH.toLocaleString('en')} rows, the limit for a batch.`,
        'Split it.',
      );
    }
    return all.flatMap((cells, index) => {
      const isData = index >= layout.start && cells.some(Boolean) && !/^(#|```)/.test(cells[0] ?? '');
      return isData ? toRow(cells, index + 1, layout) : [];
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw new KeywrightError(
      'file-damaged',
      `A quote in row ${Number(error.records) + 1} is never closed.`,
      'Save the table again from the spreadsheet.',
    );
  }
}
