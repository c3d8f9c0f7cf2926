// From whatever the admin has to the entries that would revoke it.
import type { AuthorityChoice, Finding, Scope, Source } from '../../../src-shared/contract/revocation.ts';
import { KeywrightError } from '../../../src-shared/errors.ts';
import { parseCertificate } from '../../core/certificates/certificate.ts';
import { ANY_AUTHORITY, type Binary, type Entry, MAX_KRL_BYTES, toBinary } from '../../core/krl/krl.ts';
import { type LoggedLogin, parseLogLine } from '../../core/krl/log-line.ts';
import { keyFingerprint } from '../../core/krl/query.ts';
import { certificateEntry, parseFingerprint, parseSerials } from '../../core/krl/spec.ts';
import { asByteText } from '../../core/text/clean-text.ts';
import type { OpenList } from '../../workers/revocation/editor.ts';
import type { Addition } from '../../workers/revocation.worker.ts';
import type { AppContext } from '../app-context.ts';
import { findCertificates } from '../certificates/ledger.ts';
import { chosenAuthority, knownAuthorities } from './authorities.ts';
import { listsOf } from './lists.ts';
import { findPerson } from './people.ts';
import { type NamedSubject, nameSubject, readSubjects, subjectsIn } from './subjects.ts';

const MAX_FOUND = 6;

/** One thing to revoke, by either scope. A scope is missing where too little is known for it. */
interface Target extends Partial<Record<Scope, Entry[]>> {
  name?: string;
  note?: string;
  wantsAuthority?: boolean;
}

export interface SourceRequest {
  list: OpenList;
  source: Source;
  authority?: AuthorityChoice;
}

function bad(message: string, hint?: string): KeywrightError {
  return new KeywrightError('bad-input', message, hint);
}

function subjectTarget({ key, certificate, name }: NamedSubject): Target {
  const target: Target = { name, key: [{ kind: 'key', value: toBinary(key.blob) }] };
  if (!certificate || certificate.authority.algorithm.obsolete) return target;
  const note = certificate.serial === 0n ? NO_SERIAL : undefined;
  return { ...target, certificate: [certificateEntry(certificate)], note };
}

const NO_SERIAL =
  'The certificate has no serial. Revoking it alone goes by its key ID, and catches all that share that ID.';

/** A serial or a key ID leads to keys only through certificates that are known. A range may hold others too. */
async function withLedgerKeys(context: AppContext, entry: Entry): Promise<Target> {
  const known = entry.kind === 'id' || (entry.kind === 'serials' && entry.first === entry.last);
  const keys = known ? await (await listsOf(context).worker()).call('keysUnder', entry) : [];
  // Certificates that the ledger never saw may bear the same ID.
  const alsoById = entry.kind === 'id' ? [entry] : [];
  return { certificate: [entry], key: keys.length > 0 ? [...keys, ...alsoById] : undefined };
}

function hashEntry(fingerprint: string): Entry {
  const entry = parseFingerprint(fingerprint);
  if (entry) return entry;
  if (fingerprint.startsWith('MD5:'))
    throw bad('A KRL can’t hold an MD5 fingerprint.', 'Use the public key, or its SHA256 fingerprint.');
  throw bad('That fingerprint is cut short or mistyped.', 'It is SHA256: and 43 more characters.');
}

async function loginTarget(
  context: AppContext,
  { list, authority }: SourceRequest,
  login: LoggedLogin,
): Promise<Target> {
  const key = login.key === undefined ? undefined : [hashEntry(login.key)];
  if (!login.certificate) return { key };
  const { keyId, serial, authority: fingerprint } = login.certificate;
  const signer = authority
    ? await chosenAuthority(context, list, authority)
    : (await knownAuthorities(context, list)).find(({ value }) => value === fingerprint)?.key;
  if (signer !== undefined && keyFingerprint(signer) !== fingerprint)
    throw bad(
      'That is not the CA that the line names.',
      `Choose the key whose fingerprint is ${fingerprint}.`,
    );
  const name = `Certificate “${Buffer.from(keyId, 'latin1')}”, serial ${serial}, signed by ${fingerprint}`;
  const note = key
    ? serial === 0n && NO_SERIAL
    : 'The fingerprint in this line is the CA’s, and not the user’s. The certificate is found by its ID and serial.';
  if (signer === undefined) return { name, note: note || undefined, key, wantsAuthority: true };
  const entry: Entry =
    serial === 0n
      ? { kind: 'id', authority: signer, value: keyId }
      : { kind: 'serials', authority: signer, first: serial, last: serial };
  return { ...(await withLedgerKeys(context, entry)), ...(key && { key }), name, note: note || undefined };
}

/** Every line must be understood: one that was passed over would look revoked, and not be. */
async function textTargets(context: AppContext, request: SourceRequest, text: string): Promise<Target[]> {
  const keys = /AAAA|BEGIN/.test(text) && !/SHA256:/.test(text) ? await subjectsIn(Buffer.from(text)) : [];
  if (keys.length > 0) return keys.map(subjectTarget);
  const targets: Target[] = [];
  for (const line of text
    .split(/[\r\n]+/)
    .map((each) => each.trim())
    .filter(Boolean)) {
    const login = parseLogLine(line);
    // Alone, or as -l prints it.
    const bare = /^(?:\d+ )?((?:SHA256|SHA1|MD5):\S*)(?: .*\([\w-]+\))?$/.exec(line)?.[1];
    if (login) targets.push(await loginTarget(context, request, login));
    else if (bare) targets.push({ key: [hashEntry(bare)] });
    else {
      throw bad(
        `“${line.slice(0, 60)}${line.length > 60 ? '…' : ''}” is neither a fingerprint nor a whole line about a login.`,
        'Paste SHA256:… alone, or a line such as “Accepted publickey for …”.',
      );
    }
  }
  return targets;
}

async function personTargets(context: AppContext, name: string): Promise<Target[]> {
  const { keys, certificates, others } = await findPerson(context, name);
  const subjects = [
    ...certificates.map((certificate) => nameSubject({ key: certificate.key }, certificate.keyId.toString())),
    ...keys.map((key) => nameSubject({ key }, name)),
  ];
  const note =
    others.length > 0
      ? `Others may log in as ${name}, and are left alone: ${others.slice(0, 10).join(', ')}.`
      : undefined;
  if (subjects.length === 0) throw new KeywrightError('not-found', `The ledger has no key of ${name}.`, note);
  return subjects.map((subject) => ({ ...subjectTarget(subject), note }));
}

function typedEntries(source: Source & { kind: 'serials' | 'keyId' }, authority: Binary): Entry[] {
  if (source.kind === 'keyId') {
    if (/[\0\r\n]/.test(source.keyId)) throw bad('A key ID is one line of text.');
    return [{ kind: 'id', authority, value: asByteText(source.keyId) }];
  }
  // A table shows 1,024 for 1024, and that must not revoke 1 and 20.
  if (/(?<![\w-])\d{1,3}(,\d{3})+(?![\w-])/.test(source.text))
    throw bad(
      'A comma before three digits could be a thousands separator.',
      'Leave those out, and put a space after each comma between serials.',
    );
  const words = source.text
    .replace(/\s*[-–]\s*/g, '-')
    .split(/[\s,;]+/)
    .filter(Boolean);
  return words.map((word) => ({
    kind: 'serials',
    authority,
    ...parseSerials(word.replace(/(?<![\w])0+(?=\d)/g, '')),
  }));
}

async function targetsOf(context: AppContext, request: SourceRequest): Promise<Target[]> {
  const { list, source, authority } = request;
  if (source.kind === 'person') return personTargets(context, source.person);
  if (source.kind === 'files') return (await readSubjects(context, source.files)).map(subjectTarget);
  if (source.kind === 'text') return textTargets(context, request, source.text);
  if (source.kind === 'certificate') {
    const { rows } = await findCertificates(context, { ids: [source.certificate] });
    return rows
      .map(({ blob }) => parseCertificate(blob))
      .map((certificate) => subjectTarget(nameSubject({ key: certificate.key, certificate })));
  }
  if (source.kind === 'specification') return [];
  const entries = typedEntries(
    source,
    authority ? await chosenAuthority(context, list, authority) : ANY_AUTHORITY,
  );
  if (!authority) return [{ name: 'Choose the CA that signed them.', wantsAuthority: true }];
  return Promise.all(entries.map((entry) => withLedgerKeys(context, entry)));
}

function scopesOf(targets: Target[]): Scope[] {
  return (['key', 'certificate'] as const).filter((scope) => targets.every((target) => target[scope]));
}

/** What revoking the source adds to a list. */
export async function additionFor(
  context: AppContext,
  request: SourceRequest,
  scope: Scope,
): Promise<Addition> {
  const { list, source, authority } = request;
  if (source.kind === 'specification') {
    const { bytes, name } = await context.files.read(source.file, MAX_KRL_BYTES);
    return {
      specification: {
        bytes,
        name,
        authority: authority && (await chosenAuthority(context, list, authority)),
      },
    };
  }
  const targets = await targetsOf(context, request);
  if (targets.length === 0 || !scopesOf(targets).includes(scope))
    throw bad(`Too little is known to revoke the ${scope}.`);
  return { entries: targets.flatMap((target) => target[scope] ?? []) };
}

export async function examine(context: AppContext, request: SourceRequest): Promise<Finding> {
  const worker = await listsOf(context).worker();
  if (request.source.kind === 'specification') {
    const described = await worker.call('describe', await additionFor(context, request, 'key'));
    if (described.total === 0) throw bad('The specification revokes nothing.');
    return {
      found: described.found,
      more: described.total - described.found.length,
      scopes: ['key'],
      notes: [],
    };
  }
  const targets = await targetsOf(context, request);
  if (targets.length === 0) throw bad('There is nothing to revoke in that.');
  const describe = async ({ name, key, certificate }: Target): Promise<string> =>
    name ?? (await worker.call('describe', { entries: certificate ?? key ?? [] })).found.join();
  const [scopes, wantsAuthority] = [scopesOf(targets), targets.some((target) => target.wantsAuthority)];
  const notes = targets.flatMap(({ note }) => note ?? []);
  if (scopes.length === 0 && !wantsAuthority)
    notes.push(
      'Some of these name only a key, and some only a certificate. Revoke the two kinds separately.',
    );
  return {
    found: [...new Set(await Promise.all(targets.slice(0, MAX_FOUND).map(describe)))],
    more: Math.max(targets.length - MAX_FOUND, 0),
    scopes,
    notes: [...new Set(notes)],
    wantsAuthority,
  };
}
