import type { PlanView, Undoable } from '../../../src-shared/contract/plans.ts';
import { openDialog } from '../../ui/dialog.tsx';
import { toastDone } from '../../ui/toast.tsx';
import { Wizard } from '../../ui/wizard.tsx';

interface PlanDialog {
  title: string;
  action: string;
  danger?: boolean;
  plan(): Promise<PlanView<Undoable>>;
  /** What the toast says afterwards. */
  done: string;
}

/** A change that has no questions: its review, and one button. */
export function confirmPlan({ done, ...wizard }: PlanDialog): void {
  openDialog((close) => (
    <Wizard
      {...wizard}
      size="large"
      steps={[]}
      onApplied={(result) => toastDone(done, result)}
      onClose={close}
    />
  ));
}

/** For the `call` that makes a plan, which takes a while with a long file. */
export const PLANNING = { busy: 'Working out the change' };
