import type { ComponentProps, ReactNode } from 'react';
import { Button } from './button.tsx';
import { useLeave } from './dialog.tsx';

/** A button that leads elsewhere, and so closes the dialog that it is in. */
export function LeaveButton({
  onPress,
  ...button
}: ComponentProps<typeof Button> & { onPress(): unknown }): ReactNode {
  return <Button {...button} onPress={useLeave()(onPress)} />;
}
