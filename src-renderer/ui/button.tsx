import './button.css';
import { ChevronRight, Ellipsis, type LucideIcon } from 'lucide-react';
import type { ReactNode, Ref } from 'react';
import { Children, useContext } from 'react';
import {
  Button as AriaButton,
  Menu,
  MenuItem,
  MenuTrigger,
  Popover,
  Tooltip,
  TooltipTrigger,
} from 'react-aria-components';
import { type Action, ActionSubject, useOffer } from './screen-actions.ts';
import { reportingFailure } from './toast.tsx';

interface ButtonProps {
  variant?: 'primary' | 'secondary' | 'quiet' | 'danger';
  icon?: LucideIcon;
  compact?: boolean;
  disabled?: boolean;
  submit?: boolean;
  autoFocus?: boolean;
  /** If it throws or rejects, a toast says why. */
  onPress?(): unknown;
  ref?: Ref<HTMLButtonElement>;
  children: ReactNode;
}

function useButtonOffer(title: string, icon: LucideIcon, run: Action['run'] | undefined): void {
  const subject = useContext(ActionSubject);
  useOffer(subject !== undefined && run ? [{ title, icon, run, subject }] : []);
}

export function Button({
  variant = 'secondary',
  icon: Icon,
  compact,
  disabled,
  submit,
  onPress,
  children,
  ...rest
}: ButtonProps): ReactNode {
  const title = Children.toArray(children)
    .filter((child) => typeof child !== 'object')
    .join('');
  useButtonOffer(title, Icon ?? ChevronRight, disabled ? undefined : onPress);
  return (
    <AriaButton
      {...rest}
      className={`button ${variant}${compact ? ' compact' : ''}`}
      type={submit ? 'submit' : 'button'}
      isDisabled={disabled}
      onPress={() => reportingFailure(onPress)}
    >
      {Icon && <Icon aria-hidden />}
      {children}
    </AriaButton>
  );
}

interface IconButtonProps extends Pick<ButtonProps, 'variant' | 'compact' | 'disabled' | 'onPress'> {
  icon: LucideIcon;
  /** Its name, and its tooltip. */
  label: string;
}

export function IconButton({
  icon: Icon,
  label,
  variant = 'quiet',
  compact,
  disabled,
  onPress,
}: IconButtonProps): ReactNode {
  useButtonOffer(label, Icon, disabled ? undefined : onPress);
  return (
    <TooltipTrigger delay={600}>
      <AriaButton
        className={`button icon-only ${variant}${compact ? ' compact' : ''}`}
        aria-label={label}
        isDisabled={disabled}
        onPress={() => reportingFailure(onPress)}
      >
        <Icon aria-hidden />
      </AriaButton>
      <Tooltip className="tooltip" offset={6}>
        {label}
      </Tooltip>
    </TooltipTrigger>
  );
}

/** A button that looks like a link, for a mention of something that has a page of its own. */
export function Link({ onPress, children }: Pick<ButtonProps, 'onPress' | 'children'>): ReactNode {
  return (
    <AriaButton className="link" onPress={() => reportingFailure(onPress)}>
      {children}
    </AriaButton>
  );
}

/** Actions behind one button. Entries that are `false` or undefined are left out. */
export function ActionMenu({
  label,
  actions,
}: {
  label: string;
  actions: (Action | false | undefined)[];
}): ReactNode {
  const subject = useContext(ActionSubject);
  const present = actions.filter((action) => action !== false && action !== undefined);
  useOffer(present.map((action) => ({ ...action, subject })));
  return (
    <MenuTrigger>
      <AriaButton className="button icon-only secondary" aria-label={label}>
        <Ellipsis aria-hidden />
      </AriaButton>
      <Popover className="menu" placement="bottom end" offset={4}>
        <Menu>
          {present.map(({ title, icon: Icon, danger, run }) => (
            <MenuItem
              key={title}
              className={`menu-item${danger ? ' danger' : ''}`}
              textValue={title}
              onAction={() => reportingFailure(run)}
            >
              <Icon aria-hidden />
              {title}
            </MenuItem>
          ))}
        </Menu>
      </Popover>
    </MenuTrigger>
  );
}
