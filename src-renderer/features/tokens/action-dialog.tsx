import { type ReactNode, useState } from 'react';
import { type Failure, toFailure } from '../../../src-shared/errors.ts';
import { Button } from '../../ui/button.tsx';
import { type Closable, Dialog } from '../../ui/dialog.tsx';
import { FailureCallout } from '../../ui/status.tsx';

interface ActionDialogProps extends Closable {
  title: string;
  action: string;
  danger?: boolean;
  valid: boolean;
  /** The label of the button that closes it. */
  leave?: string;
  onBack?(): void;
  /** When this changes, the first field gets the focus. */
  page?: unknown;
  run(): Promise<unknown> | undefined;
  children: ReactNode;
}

/** A form for something done to a token, which has no files to review. It stays open after a failure. */
export function ActionDialog({
  title,
  action,
  danger,
  valid,
  leave = 'Cancel',
  onBack,
  page,
  run,
  onClose,
  children,
}: ActionDialogProps): ReactNode {
  const [failure, setFailure] = useState<Failure>();
  const [busy, setBusy] = useState(false);
  const submit = async (): Promise<void> => {
    if (busy || !valid) return;
    setFailure(undefined);
    setBusy(true);
    try {
      await run();
    } catch (error) {
      const failed = toFailure(error);
      if (failed.code !== 'cancelled') setFailure(failed);
    } finally {
      setBusy(false);
    }
  };
  const footer = (
    <>
      <Button variant="quiet" onPress={onClose}>
        {leave}
      </Button>
      <span className="grow" />
      {onBack && <Button onPress={onBack}>Back</Button>}
      <Button submit variant={danger ? 'danger' : 'primary'} disabled={!valid}>
        {action}
      </Button>
    </>
  );
  return (
    <Dialog
      title={title}
      footer={footer}
      page={`${page} ${failure?.message}`}
      onSubmit={submit}
      onClose={onClose}
    >
      <FailureCallout failure={failure} />
      {children}
    </Dialog>
  );
}
