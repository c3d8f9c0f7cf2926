// What goes into and out of the ledger as files: import, export, backup and restore.
import type { ImportResult, LedgerCounts } from '../../../src-shared/contract/certificate-views.ts';
import type { CertificateFilter } from '../../../src-shared/contract/certificates.ts';
import { KeywrightError, locatedAt } from '../../../src-shared/errors.ts';
import type { Job } from '../../../src-shared/job.ts';
import { formatPublicFile } from '../../core/key-files/public-line.ts';
import { toSeconds } from '../../core/time.ts';
import { PRIVATE_MODE, PUBLIC_MODE } from '../../storage/changes.ts';
import { followLinks } from '../../storage/sibling.ts';
import type { AppContext } from '../app-context.ts';
import type { SourceBytes } from '../file-registry.ts';
import type { Plan } from '../plans/plan.ts';
import { type Destination, destinationsFor, plannedFile } from './certificate-files.ts';
import { askLedger, changeLedger, ledgerPath } from './ledger.ts';
import type { FoundCertificate } from './subjects.ts';

export const MAX_BACKUP_BYTES = 256 << 20;

/** The system's dialog has asked about replacing it. Some files are never replaced all the same. */
async function destinationAt(context: AppContext, path: string): Promise<Destination> {
  if ((await followLinks(path)) === (await followLinks(ledgerPath(context)))) {
    throw new KeywrightError('not-allowed', `${path}: It is the ledger itself.`, 'Choose another name.');
  }
  const { over = 'nothing' } = (await destinationsFor(context, [path])).get(path) ?? {};
  return { path, over };
}

function countFacts(counts: LedgerCounts): [string, string][] {
  const facts: [string, number][] = [
    ['Authorities', counts.authorities],
    ['Certificates', counts.certificates],
    ['Templates', counts.templates],
    ['Revocations', counts.revocations],
    ['Enrolments', counts.enrolments],
  ];
  return facts.map(([label, count]) => [label, count.toLocaleString('en')]);
}

export async function saveCertificate(
  context: AppContext,
  { certificate, comment }: FoundCertificate,
  path: string,
): Promise<void> {
  const content = formatPublicFile({ key: certificate.key, certificate }, Buffer.from(comment));
  await context.writer.commit('Save a certificate', [
    { action: 'write', ...(await destinationAt(context, path)), content, mode: PUBLIC_MODE },
  ]);
}

export async function importFiles(
  context: AppContext,
  job: Job,
  ids: readonly string[],
): Promise<ImportResult> {
  const files: SourceBytes[] = [];
  let room = MAX_BACKUP_BYTES;
  for (const id of ids) {
    files.push(await context.files.read(id, MAX_BACKUP_BYTES));
    room -= files.at(-1)?.bytes.length ?? 0;
    if (room < 0)
      throw new KeywrightError(
        'limit-exceeded',
        'Together the files are over 256 MiB.',
        'Import fewer at a time.',
      );
  }
  return changeLedger(context, 'importCertificates', { files, now: toSeconds(context.now()) }, job);
}

/** Returns how many certificates were written. */
export async function exportLedger(
  context: AppContext,
  job: Job,
  { filter, format, path }: { filter: CertificateFilter; format: 'csv' | 'json'; path: string },
): Promise<number> {
  const destination = await destinationAt(context, path);
  const query = { ...filter, now: toSeconds(context.now()) };
  const { count, bytes } = await askLedger(context, 'exportCertificates', { format, query }, job);
  await context.writer.commit(
    'Export certificates',
    [{ action: 'write', ...destination, content: bytes, mode: PRIVATE_MODE }],
    { backUp: destination.over !== 'nothing' },
  );
  return count;
}

export async function planBackup(context: AppContext, job: Job, path: string): Promise<Plan<void>> {
  const destination = await destinationAt(context, path);
  const { counts, bytes } = await askLedger(context, 'makeBackup', undefined, job);
  if (bytes.length > MAX_BACKUP_BYTES) {
    throw new KeywrightError(
      'limit-exceeded',
      'The backup would be over 256 MiB, and could not be restored.',
      `Copy ${ledgerPath(context)} while Keywright is closed.`,
    );
  }
  const title = 'Back up the ledger';
  return {
    title,
    facts: countFacts(counts),
    files: [plannedFile(context, destination, 'It holds no secret, but does tell who may log in where.')],
    warnings: [
      'No CA’s private key is in this backup. Back each one up separately: without it, nothing more can be signed.',
    ],
    async apply() {
      await context.writer.commit(
        title,
        [{ action: 'write', ...destination, content: bytes, mode: PRIVATE_MODE }],
        { backUp: destination.over !== 'nothing' },
      );
    },
  };
}

/** The plan's result counts what was new. With it come the backup's path, and the ids of its CAs. */
export async function planLedgerRestore(
  context: AppContext,
  job: Job,
  file: string,
): Promise<{ plan: Plan<LedgerCounts>; path?: string; authorities: string[] }> {
  const { bytes, name, path } = await context.files.read(file, MAX_BACKUP_BYTES);
  await askLedger(context, 'listAuthorities', undefined);
  const { counts, authorities } = await askLedger(context, 'describeBackup', bytes, job).catch(
    (error: unknown) => {
      throw locatedAt(name, error);
    },
  );
  const plan: Plan<LedgerCounts> = {
    title: 'Restore a backup',
    facts: [
      ['Backup', name],
      ...countFacts(counts),
      [
        'Merging',
        'What the ledger lacks is added, and nothing is removed. Each CA moves on to a fresh range of serials.',
      ],
    ],
    files: [],
    warnings: [
      'A backup holds no CA’s private key. Keywright looks for each in your key folders and in the agent.',
    ],
    async apply(applying) {
      const added = await changeLedger(context, 'restoreBackup', bytes, applying);
      context.changed('revocation');
      return added;
    },
  };
  return { plan, path, authorities };
}
