import { type ReactNode, useState } from 'react';
import { type Failure, settle } from '../../../src-shared/errors.ts';
import { Button } from '../../ui/button.tsx';
import { type Closable, Dialog } from '../../ui/dialog.tsx';
import { FailureCallout } from '../../ui/status.tsx';

interface FormDialogProps extends Closable {
  title: string;
  valid: boolean;
  save(): Promise<void>;
  children: ReactNode;
}

/** For a change to the ledger alone, which touches no file of the user's and so needs no review. */
export function FormDialog({ title, valid, save, onClose, children }: FormDialogProps): ReactNode {
  const [failure, setFailure] = useState<Failure>();
  const submit = async (): Promise<void> => {
    const saved = await settle(save);
    if (saved.ok) onClose();
    else setFailure(saved.failure);
  };
  const footer = (
    <>
      <Button variant="quiet" onPress={onClose}>
        Cancel
      </Button>
      <span className="grow" />
      <Button submit variant="primary" disabled={!valid}>
        Save
      </Button>
    </>
  );
  return (
    <Dialog title={title} footer={footer} page={failure} onSubmit={() => valid && submit()} onClose={onClose}>
      <FailureCallout failure={failure} />
      {children}
    </Dialog>
  );
}
