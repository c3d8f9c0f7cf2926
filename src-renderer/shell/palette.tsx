import type { ReactNode } from 'react';
import { Autocomplete, Input, Menu, MenuItem, TextField } from 'react-aria-components';
import { platform } from '../../src-shared/platform/platform.ts';
import type { Command } from '../features/feature.ts';
import { type Closable, Dialog, openDialog } from '../ui/dialog.tsx';
import { type ScreenAction, screenActions } from '../ui/screen-actions.ts';
import { reportingFailure } from '../ui/toast.tsx';

function matches(title: string, typed: string): boolean {
  return typed
    .toLowerCase()
    .split(/\s+/)
    .every((word) => title.toLowerCase().includes(word));
}

function Palette({ commands, onClose }: Closable & { commands: (Command & ScreenAction)[] }): ReactNode {
  return (
    <Dialog title="Commands" onClose={onClose}>
      <Autocomplete filter={matches}>
        <TextField aria-label="Find a command">
          <Input className="input" placeholder="What do you want to do?" />
        </TextField>
        <Menu
          className="palette"
          aria-label="Commands"
          renderEmptyState={() => (
            <p className="muted">
              No command matches. Those for a key, a certificate or a host are here while it is selected.
            </p>
          )}
        >
          {commands.map(({ title, icon: Icon, shortcut, subject = '', run }, index) => (
            <MenuItem
              // biome-ignore lint/suspicious/noArrayIndexKey: the list never changes, and two rows may read the same.
              key={index}
              className="menu-item"
              textValue={`${title} ${subject}`}
              onAction={() => {
                onClose();
                void reportingFailure(run);
              }}
            >
              <Icon aria-hidden />
              <span className="palette-title truncate">{title}</span>
              <span className="grow truncate muted small">{subject.startsWith(title) ? '' : subject}</span>
              {shortcut && <kbd>{platform.shortcutLabel(shortcut)}</kbd>}
            </MenuItem>
          ))}
        </Menu>
      </Autocomplete>
    </Dialog>
  );
}

/** Such as the button “New key”, beside the command “New key…”. */
function repeats({ title, subject, run }: ScreenAction, command: Command): boolean {
  const words = (text: string): string => text.toLowerCase().replace(/…$/, '');
  return words(title) === words(command.title) && (subject === undefined || run === command.run);
}

/** The app's own commands come first, so that the same words lead to the same one on every page. */
export function openPalette(own: Command[]): void {
  const commands = [
    ...own,
    ...screenActions().filter((action) => !own.some((command) => repeats(action, command))),
  ];
  openDialog((close) => <Palette commands={commands} onClose={close} />);
}
