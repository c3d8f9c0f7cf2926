import type { ReactNode } from 'react';
import { Button } from './button.tsx';
import { Dialog, type DialogProps } from './dialog.tsx';

interface DoneDialogProps extends Pick<DialogProps, 'title' | 'size' | 'header' | 'onClose' | 'children'> {
  /** Buttons, at the other end of the footer from Done. */
  actions?: ReactNode;
}

/** A dialog with nothing to confirm: whatever is done in it takes effect at once. */
export function DoneDialog({ actions, ...dialog }: DoneDialogProps): ReactNode {
  const footer = (
    <>
      {actions}
      <span className="grow" />
      <Button submit variant="primary">
        Done
      </Button>
    </>
  );
  return <Dialog {...dialog} footer={footer} onSubmit={dialog.onClose} />;
}
