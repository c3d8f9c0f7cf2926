import { stringify } from 'csv-stringify/sync';

/**
 * A CSV file that a spreadsheet opens as text: UTF-8 with a byte-order mark and CRLF, and an apostrophe before
 * whatever it would run as a formula (`=cmd|…`) or round (a number of over 15 digits, such as a serial).
 */
export function formatCsv(header: readonly string[], rows: readonly (readonly string[])[]): Buffer {
  const asText = (cell: string): string =>
    /^(\s*[=+\-@＝＋－＠]|[\t\r\n]|\d{16,}$)/.test(cell) ? `'${cell}` : cell;
  const records = [header, ...rows].map((row) => row.map(asText));
  // Some spreadsheets split at semicolons and tabs, and would start a new cell, or a formula, there.
  return Buffer.from(
    stringify(records, { bom: true, record_delimiter: 'windows', quoted_match: /[;\t\r\n]/ }),
  );
}
