import type { Name } from '../../../src-shared/contract/links.ts';
import type { Choice } from '../../../src-shared/contract/revocation.ts';
import { type Certificate, parseCertificate } from '../../core/certificates/certificate.ts';
import type { PublicKey } from '../../core/keys/algorithm.ts';
import { parsePublicKey } from '../../core/keys/public-key.ts';
import type { AppContext } from '../app-context.ts';
import { findCertificates, listEnrolments, listPeople } from '../certificates/ledger.ts';
import { recordName } from '../names.ts';

const MAX_CHOICES = 100;

export interface Person {
  keys: PublicKey[];
  certificates: Certificate[];
  /** The identities of others who may log in under the person's name. */
  others: Name[];
}

/**
 * A principal says whom a certificate may log in as, and not who holds it. So one is the person's if its identity is
 * their name, or if it is for their account and its identity is their name and a suffix, as in "alice@laptop".
 */
export async function findPerson(context: AppContext, name: string): Promise<Person> {
  const wanted = name.toLowerCase();
  const isTheirs = (identity: string): boolean =>
    identity.toLowerCase().startsWith(wanted) && /^($|[^\p{L}\p{N}])/u.test(identity.slice(wanted.length));
  const { rows } = await findCertificates(context, { person: name });
  const theirs = rows.filter(({ identity }) => isTheirs(identity));
  const certificates = [...new Map(theirs.map(({ fingerprint, blob }) => [fingerprint, blob])).values()].map(
    parseCertificate,
  );
  const enrolled = (await listEnrolments(context)).filter(
    ({ person, fingerprint }) =>
      person.toLowerCase() === wanted && !theirs.some((row) => row.fingerprint === fingerprint),
  );
  const others = rows
    .filter(({ identity }) => !isTheirs(identity))
    .map((row) => [row.identity, recordName(row)] as const);
  return {
    keys: enrolled.map(({ key }) => parsePublicKey(key)),
    certificates,
    others: [...new Map(others).values()],
  };
}

export async function peopleChoices(context: AppContext, search: string): Promise<Choice[]> {
  const names = await listPeople(context, search, MAX_CHOICES);
  const typed = search.trim();
  // "alice" may be nobody's identity, and still find alice@laptop and alice@desktop.
  const isUnlisted = typed !== '' && !names.some((name) => name.toLowerCase() === typed.toLowerCase());
  if (isUnlisted && (await findPerson(context, typed)).certificates.length > 0) names.unshift(typed);
  return names.map((name) => ({ value: name, title: name }));
}

export async function certificateChoices(context: AppContext, search: string): Promise<Choice[]> {
  const { rows } = await findCertificates(context, { search, limit: MAX_CHOICES });
  return rows.map(({ id, identity, serial, state }) => ({
    value: id,
    title: `${identity} · serial ${serial} · ${state}`,
  }));
}
