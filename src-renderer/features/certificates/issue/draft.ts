import { splitPrincipals } from '../../../../src-shared/certificate-rules.ts';
import type { Profile, Template } from '../../../../src-shared/contract/certificate-profile.ts';
import type { ApplicantView } from '../../../../src-shared/contract/certificate-views.ts';
import type { AuthorityView } from '../../../../src-shared/contract/certificates.ts';
import type { FileRef } from '../../../../src-shared/contract/files.ts';
import type { Drafting } from '../../../ui/use-draft.ts';

/** A long batch shows this many rows, those that need attention first. */
export const MAX_ROWS_SHOWN = 50;

export interface IssueDraft {
  authority?: AuthorityView;
  rows: ApplicantView[];
  folder?: FileRef;
  template: Template;
  /** For each row that has none of its own. */
  principals: string;
  profile: Profile;
}

export type StepProps = Drafting<IssueDraft>;

export function principalsOf(row: ApplicantView, { principals }: IssueDraft): string[] {
  return splitPrincipals(row.principals.trim() || principals);
}

export function troubledFirst(
  rows: readonly ApplicantView[],
  isTroubled: (row: ApplicantView) => unknown,
): ApplicantView[] {
  return [...rows.filter(isTroubled), ...rows.filter((row) => !isTroubled(row))].slice(0, MAX_ROWS_SHOWN);
}
