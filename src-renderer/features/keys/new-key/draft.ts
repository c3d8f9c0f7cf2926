import type { KeyTypeChoice, PrivateFormat } from '../../../../src-shared/contract/keys.ts';
import type { Drafting } from '../../../ui/use-draft.ts';
import type { ProtectionDraft } from '../protection-fields.tsx';

export interface NewKeyDraft extends ProtectionDraft {
  type: KeyTypeChoice;
  bits: number;
  folder: string;
  /** Undefined until the user types one, and the proposal follows the type. */
  name: string | undefined;
  comment: string;
  format: PrivateFormat;
}

export type StepProps = Drafting<NewKeyDraft>;
