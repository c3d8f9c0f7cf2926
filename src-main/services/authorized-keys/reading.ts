import type {
  AuthorizedDetail,
  AuthorizedRow,
  AuthorizedSummary,
  LineRef,
} from '../../../src-shared/contract/authorized-keys.ts';
import { KeywrightError, locatedAt } from '../../../src-shared/errors.ts';
import { describeLine } from '../../core/authorized-keys/survey.ts';
import { holdsPrivateKey } from '../../core/key-files/formats.ts';
import { LineFile } from '../../core/text/line-file.ts';
import { toSeconds } from '../../core/time.ts';
import type * as Survey from '../../workers/authorized-keys.worker.ts';
import type { WorkerSpec } from '../../workers/workers.ts';
import { type AppContext, perApp } from '../app-context.ts';
import type { AuthorizedKeysSource } from './source.ts';

const surveyor: WorkerSpec<typeof Survey> = { name: 'authorized-keys', isolation: 'thread', lingers: true };

/** A line may expire while the file is open. */
const FRESH_SECONDS = 60n;
const MAX_SHOWN_LENGTH = 16_384;

export interface Reading {
  file: LineFile;
  rows: AuthorizedRow[];
  quirks: string[];
}

const lastOf = perApp((): { last?: { bytes: Buffer; at: bigint; reading: Promise<Reading> } } => ({}));

async function surveyBytes(context: AppContext, bytes: Buffer, now: bigint): Promise<Reading> {
  if (holdsPrivateKey(bytes)) {
    const hint =
      'Only public keys belong in authorized_keys. Choose another file, or take the private key out.';
    throw new KeywrightError('not-allowed', 'It holds a private key, so it is not shown.', hint);
  }
  return { ...(await context.workers.run(surveyor, 'survey', { bytes, now })), file: new LineFile(bytes) };
}

export async function readSource(context: AppContext, source: AuthorizedKeysSource): Promise<Reading> {
  const bytes = (await source.read()) ?? Buffer.alloc(0);
  const [cache, now] = [lastOf(context), toSeconds(context.now())];
  if (!cache.last?.bytes.equals(bytes) || now - cache.last.at > FRESH_SECONDS)
    cache.last = { bytes, at: now, reading: surveyBytes(context, bytes, now) };
  return cache.last.reading.catch((error: unknown) => {
    // The failure may be the worker's, and not these bytes'.
    cache.last = undefined;
    throw locatedAt(source.name, error);
  });
}

export async function summarise(
  context: AppContext,
  source: AuthorizedKeysSource,
): Promise<AuthorizedSummary> {
  const { rows, quirks } = await readSource(context, source);
  const flagged = rows.filter(({ findings }) => findings.length > 0).length;
  return { name: source.name, entries: rows.length, flagged, quirks, editable: source.plan !== undefined };
}

/** Every word must be somewhere in the line, its type or its fingerprint. */
export function searchRows({ file, rows }: Reading, search: string, flaggedOnly: boolean): AuthorizedRow[] {
  const words = search.toLowerCase().split(/\s+/).filter(Boolean);
  const matches = (row: AuthorizedRow): boolean => {
    // Any short word occurs by chance in some key's base64, so only a long one is looked for there.
    const line = file.text(row.line);
    const text =
      `${row.comment} ${row.type} ${row.fingerprint} ${line.replace(/AAAA\S{40,}/, '')}`.toLowerCase();
    return words.every(
      (word) => text.includes(word) || (word.length > 12 && line.toLowerCase().includes(word)),
    );
  };
  return rows.filter(
    (row) => (!flaggedOnly || row.findings.length > 0) && (words.length === 0 || matches(row)),
  );
}

/** The row that the window means, even if lines above it have come or gone. */
export function findRow({ rows }: Reading, { line, digest }: LineRef): AuthorizedRow | undefined {
  const copies = rows.filter((row) => row.digest === digest);
  return copies.find((row) => row.line === line) ?? (copies.length === 1 ? copies[0] : undefined);
}

export function rowDetail(
  context: AppContext,
  reading: Reading,
  target: LineRef,
): AuthorizedDetail | undefined {
  const row = findRow(reading, target);
  if (!row) return undefined;
  const detail = describeLine(
    { number: row.line, text: reading.file.text(row.line) },
    toSeconds(context.now()),
  );
  return { ...detail, text: detail.text.slice(0, MAX_SHOWN_LENGTH), findings: row.findings };
}
