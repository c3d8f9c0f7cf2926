// Enrolling tokens for other people, and the record of who has which.
import { dirname, join } from 'node:path';
import { principalsProblem } from '../../../src-shared/certificate-rules.ts';
import type { Profile } from '../../../src-shared/contract/certificate-profile.ts';
import type { Undoable } from '../../../src-shared/contract/plans.ts';
import type { Page } from '../../../src-shared/contract/request.ts';
import type { EnrolmentView, MemberResult } from '../../../src-shared/contract/tokens.ts';
import { KeywrightError } from '../../../src-shared/errors.ts';
import type { Job } from '../../../src-shared/job.ts';
import { visibleText } from '../../../src-shared/text.ts';
import { parseCertificate } from '../../core/certificates/certificate.ts';
import { judgeAttestation } from '../../core/fido/verdict.ts';
import { opensshPrivate } from '../../core/key-files/openssh-private.ts';
import { formatKey } from '../../core/key-files/public-line.ts';
import { parsePublicKey } from '../../core/keys/public-key.ts';
import { formatCsv } from '../../core/text/csv.ts';
import { formatUtcTime } from '../../core/time.ts';
import { PRIVATE_MODE } from '../../storage/changes.ts';
import { asItIsNow } from '../../storage/destination.ts';
import type { EnrolmentRecord } from '../../storage/ledger/records.ts';
import { displayPath } from '../../storage/paths.ts';
import type { AppContext } from '../app-context.ts';
import { checkIssuable, issueCertificates } from '../certificates/issue.ts';
import { listEnrolments } from '../certificates/ledger.ts';
import { freeKeyName } from '../keys/key-names.ts';
import { certificatePathOf } from '../keys/key-paths.ts';
import { keyPairChanges } from '../keys/save-key.ts';
import type { Plan } from '../plans/plan.ts';
import { recordChecked } from './evidence.ts';
import { algorithmOf, type EnrolAttempt, enrolOnce, evidenceChanges, type MadeKey } from './made-keys.ts';
import { readRoots } from './roots.ts';

interface MemberRequest extends EnrolAttempt {
  folder: string;
  person: string;
  certify?: { authority: string; profile: Profile; principals: string[] };
}

/** Each person gets a folder, so that their files keep the names that `ssh` tries by itself. */
async function saveFiles(
  context: AppContext,
  job: Job,
  { folder, person, key: wanted }: MemberRequest,
  made: MadeKey,
): Promise<string> {
  const own = join(
    folder,
    [...person.trim().replace(/[^\p{L}\p{N}@._-]+|^[.-]|\.$/gu, '_')].slice(0, 60).join(''),
  );
  const path = join(own, await freeKeyName(own, algorithmOf(wanted).defaultFileName));
  const save = {
    path,
    key: made.key,
    format: opensshPrivate,
    comment: Buffer.from(person),
    passphrase: Buffer.alloc(0),
  };
  const pair = await keyPairChanges(context, job, { ...save, over: 'nothing' });
  await context.writer.ensureFolder(own);
  await context.writer.commit(`Enrol ${person}`, [...pair, ...evidenceChanges(path, made)]);
  return path;
}

export async function planMember(context: AppContext, request: MemberRequest): Promise<Plan<MemberResult>> {
  const { person, certify, key: wanted } = request;
  // What can be foreseen is refused before the token is touched.
  const roots = await readRoots(context);
  const problem = certify && principalsProblem(certify.principals);
  if (problem) throw new KeywrightError('bad-input', problem);
  if (certify) await checkIssuable(context, certify.authority, certify.profile);
  return {
    title: `Enrol ${person}`,
    files: [],
    apply: (job) =>
      enrolOnce(context, job, { ...request, attempt: `${request.attempt} ${person}` }, async (made) => {
        made.savedAt ??= await saveFiles(context, job, request, made);
        const evidence = { ...made, key: made.key.publicKey };
        const verdict = judgeAttestation(evidence, roots, context.now());
        await recordChecked(context, { ...evidence, verdict }, person, made.token);
        if (certify) {
          const { authority, profile, principals } = certify;
          await issueCertificates(context, job, {
            authority,
            // A certificate must allow what the key lacks, and should insist on what it has.
            profile: {
              ...profile,
              noTouchRequired: profile.noTouchRequired || !wanted.touch,
              verifyRequired: profile.verifyRequired || wanted.verify,
            },
            orders: [
              {
                key: evidence.key,
                identity: person,
                principals,
                comment: person,
                path: certificatePathOf(made.savedAt),
              },
            ],
          });
        }
        return {
          person,
          path: displayPath(context, dirname(made.savedAt)),
          verdict,
          certified: certify !== undefined,
        };
      }),
  };
}

function enrolmentView({
  fingerprint,
  person,
  model,
  key,
  proved,
  details,
  enrolledAt,
  certificate,
}: EnrolmentRecord): EnrolmentView {
  const publicKey = parsePublicKey(key);
  return {
    fingerprint,
    person: visibleText(person),
    model: visibleText(model),
    publicKey: formatKey({ key: publicKey }),
    proved,
    attestation: visibleText(details?.verdict ?? 'Nothing is proved'),
    enrolledAt,
    certificate: certificate && {
      record: certificate.id,
      serial: certificate.serial,
      state: certificate.state,
      line: formatKey({ key: publicKey, certificate: parseCertificate(certificate.blob) }),
    },
  };
}

export async function findEnrolments(
  context: AppContext,
  search: string,
  offset: number,
  limit: number,
): Promise<Page<EnrolmentView>> {
  const wanted = search.trim().toLowerCase();
  const found = (await listEnrolments(context)).filter(({ person, model, fingerprint }) =>
    `${person} ${model} ${fingerprint}`.toLowerCase().includes(wanted),
  );
  return { total: found.length, rows: found.slice(offset, offset + limit).map(enrolmentView) };
}

const CSV_HEADER = [
  'person',
  'token',
  'enrolled',
  'fingerprint',
  'public key',
  'hardware proved',
  'verdict',
  'attestation (base64)',
  'challenge (hex)',
  'certificate serial',
  'certificate state',
  'certificate',
];

export async function exportEnrolments(context: AppContext, path: string): Promise<Undoable> {
  const rows = (await listEnrolments(context)).map((record) => {
    const { person, model, fingerprint, publicKey, proved, attestation, certificate } = enrolmentView(record);
    const evidence = [record.attestation?.toString('base64') ?? '', record.challenge?.toString('hex') ?? ''];
    const certified = certificate
      ? [String(certificate.serial), certificate.state, certificate.line]
      : ['', '', ''];
    return [
      person,
      model,
      formatUtcTime(record.enrolledAt),
      fingerprint,
      publicKey,
      proved ? 'yes' : 'no',
      attestation,
      ...evidence,
      ...certified,
    ];
  });
  const content = formatCsv(CSV_HEADER, rows);
  return context.writer.commit('Export enrolments', [
    {
      action: 'write',
      path,
      content,
      over: await asItIsNow(path, 'a list of enrolments'),
      mode: PRIVATE_MODE,
    },
  ]);
}
