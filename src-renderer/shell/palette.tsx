import type { ReactNode } from 'react';
import { Autocomplete, Input, Menu, MenuItem, TextField } from 'react-aria-components';
import type { Command } from '../features/feature.ts';
import { type Closable, Dialog } from '../ui/dialog.tsx';
import { reportingFailure } from '../ui/toast.tsx';
import { shortcutLabel } from './commands.ts';

function matches(title: string, typed: string): boolean {
  return typed
    .toLowerCase()
    .split(/\s+/)
    .every((word) => title.toLowerCase().includes(word));
}

export function Palette({ commands, onClose }: Closable & { commands: Command[] }): ReactNode {
  return (
    <Dialog title="Commands" size="small" onClose={onClose}>
      <Autocomplete filter={matches}>
        <TextField aria-label="Find a command">
          <Input className="input" placeholder="What do you want to do?" />
        </TextField>
        <Menu
          className="palette"
          aria-label="Commands"
          renderEmptyState={() => <p className="muted">No command matches.</p>}
        >
          {commands.map(({ title, icon: Icon, shortcut, run }) => (
            <MenuItem
              key={title}
              className="menu-item"
              textValue={title}
              onAction={() => {
                onClose();
                void reportingFailure(run);
              }}
            >
              <Icon aria-hidden />
              <span className="grow truncate">{title}</span>
              {shortcut && <kbd>{shortcutLabel(shortcut)}</kbd>}
            </MenuItem>
          ))}
        </Menu>
      </Autocomplete>
    </Dialog>
  );
}
