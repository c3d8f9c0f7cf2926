import { FolderOpen } from 'lucide-react';
import type { ReactNode } from 'react';
import { call } from '../bridge/call.ts';
import { IconButton } from './button.tsx';

/** Shows the file with this id in the system's file manager. */
export function RevealButton({
  file,
  label = 'Show in folder',
}: {
  file: string;
  label?: string;
}): ReactNode {
  return (
    <IconButton compact icon={FolderOpen} label={label} onPress={() => call('files.reveal', { file })} />
  );
}
