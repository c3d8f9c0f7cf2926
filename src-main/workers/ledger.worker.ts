// SQLite is synchronous, so every use of the ledger happens here.
import * as authorities from '../storage/ledger/authorities.ts';
import * as certificates from '../storage/ledger/certificates.ts';
import { explainSqlite, Ledger } from '../storage/ledger/database.ts';
import * as enrolments from '../storage/ledger/enrolments.ts';
import * as queries from '../storage/ledger/queries.ts';
import * as revocations from '../storage/ledger/revocations.ts';
import * as templates from '../storage/ledger/templates.ts';

let ledger: Ledger | undefined;

/** A worker serves one ledger. If that can't be opened, the next call tries again. */
function served<Input, Output>(
  work: (ledger: Ledger, input: Input) => Output,
): (call: { path: string; input: Input }) => Promise<Awaited<Output>> {
  return async ({ path, input }): Promise<Awaited<Output>> => {
    try {
      ledger ??= new Ledger(path);
      return await work(ledger, input);
    } catch (error) {
      throw explainSqlite(path, error);
    }
  };
}

export const listAuthorities = served(authorities.listAuthorities);
export const addAuthority = served(authorities.addAuthority);
export const updateAuthority = served(authorities.updateAuthority);
export const removeAuthority = served(authorities.removeAuthority);
export const reserveSerials = served(authorities.reserveSerials);
export const recordCertificates = served(certificates.recordCertificates);
export const findCertificates = served(queries.findCertificates);
export const countCertificates = served(queries.countCertificates);
export const listRevocations = served(revocations.listRevocations);
export const recordRevocations = served(revocations.recordRevocations);
export const removeRevocations = served(revocations.removeRevocations);
export const screen = served(revocations.screen);
export const listEnrolments = served(enrolments.listEnrolments);
export const recordEnrolment = served(enrolments.recordEnrolment);
export const listTemplates = served(templates.listTemplates);
export const saveTemplate = served(templates.saveTemplate);
export const removeTemplate = served(templates.removeTemplate);
export const listPeople = served(queries.listPeople);
