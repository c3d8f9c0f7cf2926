// Fields that several of the wizards share.
import { FolderOpen, Pointer } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { FileRef } from '../../../src-shared/contract/files.ts';
import type { KeyUse, TokenView } from '../../../src-shared/contract/tokens.ts';
import { visibleText } from '../../../src-shared/text.ts';
import { pinProblem } from '../../../src-shared/token-rules.ts';
import { call } from '../../bridge/call.ts';
import { Button } from '../../ui/button.tsx';
import { Checkbox, Field } from '../../ui/field.tsx';
import { SecretField } from '../../ui/secret-field.tsx';
import { Callout, FailureCallout } from '../../ui/status.tsx';
import { useTokens } from './store.ts';

export interface TokenChoice {
  /** The one that the user picked, or the only one. Undefined when it is unplugged or can't be read. */
  token: TokenView | undefined;
  /** Stays after an unplug, for saving a key that has been made. */
  lastId: string;
  field: ReactNode;
}

export function useTokenChoice(initial?: string): TokenChoice {
  const { tokens = [], failure } = useTokens();
  // A token that the user passed over is never chosen for them, even when it is the last one left.
  const others = (picked: string): string[] => tokens.flatMap(({ id }) => (id === picked ? [] : id));
  const [choice, setChoice] = useState({ picked: initial, passedOver: initial ? others(initial) : [] });
  const setPicked = (picked: string): void => setChoice({ picked, passedOver: others(picked) });
  const left = tokens.filter(({ id }) => !choice.passedOver.includes(id));
  const chosen = left.find(({ id }) => id === choice.picked) ?? (left.length === 1 ? left[0] : undefined);
  const [lastId, setLastId] = useState('');
  if (chosen && chosen.id !== lastId) setLastId(chosen.id);

  const select = (
    <Field label="Security key">
      {(control) => (
        <div className="row">
          <select
            {...control}
            className="input"
            value={chosen?.id ?? ''}
            onChange={(event) => setPicked(event.target.value)}
          >
            {!chosen && <option value="">Choose one…</option>}
            {tokens.map(({ id, name, path }) => (
              <option key={id} value={id}>
                {visibleText(
                  tokens.some((other) => other.id !== id && other.name === name) ? `${name} (${path})` : name,
                )}
              </option>
            ))}
          </select>
          {tokens.length > 1 && (
            <Button icon={Pointer} onPress={async () => setPicked(await call('tokens.choose', {}))}>
              Choose by touch
            </Button>
          )}
        </div>
      )}
    </Field>
  );
  const field = (
    <>
      {tokens.length > 0
        ? select
        : !failure && (
            <Callout tone="accent" title="Plug in a security key">
              It shows up here by itself.
            </Callout>
          )}
      <FailureCallout failure={failure ?? chosen?.problem} />
    </>
  );
  return { token: chosen?.state && chosen, lastId, field };
}

interface PinDraft {
  pin: string;
  repeated: string;
}

export const NO_PIN: PinDraft = { pin: '', repeated: '' };

export function isPinValid({ pin, repeated }: PinDraft, token: TokenView | undefined): boolean {
  return pin === repeated && !pinProblem(pin, token?.state?.minPinLength);
}

interface NewPinProps {
  token: TokenView | undefined;
  value: PinDraft;
  onChange(value: PinDraft): void;
}

export function NewPinFields({ token, value: { pin, repeated }, onChange }: NewPinProps): ReactNode {
  const least = token?.state?.minPinLength;
  return (
    <div className="columns">
      <SecretField
        label="New PIN"
        value={pin}
        onChange={(text) => onChange({ pin: text, repeated })}
        note={`At least ${least ?? 4} characters, of any kind.`}
        problem={pin === '' ? undefined : pinProblem(pin, repeated === '' ? 1 : least)}
      />
      <SecretField
        label="Type it again"
        value={repeated}
        onChange={(text) => onChange({ pin, repeated: text })}
        problem={pin.startsWith(repeated) ? undefined : 'The two don’t match.'}
      />
    </div>
  );
}

export const PIN_ADVICE =
  'Keep it safe: eight wrong PINs in a row block the security key, and only a reset, which destroys its keys, unblocks it.';

interface UseFieldsProps {
  value: KeyUse;
  onChange(change: Partial<KeyUse>): void;
  /** Why the PIN can't be chosen. */
  noPin?: string | false;
}

export function UseFields({ value, onChange, noPin }: UseFieldsProps): ReactNode {
  return (
    <>
      <Checkbox
        label="Ask for the PIN on each use"
        value={value.verify}
        onChange={(verify) => onChange({ verify })}
        disabled={Boolean(noPin) && !value.verify}
        note={noPin || 'Someone who takes the security key can’t log in with it.'}
      />
      <Checkbox
        label="Don’t ask for a touch"
        value={!value.touch}
        onChange={(untouched) => onChange({ touch: !untouched })}
        note="For scripts: it signs unnoticed while it is plugged in, and each server must allow that."
      />
    </>
  );
}

interface FolderFieldProps {
  label?: string;
  value: FileRef | undefined;
  onChange(folder: FileRef): void;
  note?: string;
}

export function FolderField({ label = 'Folder', value, onChange, note }: FolderFieldProps): ReactNode {
  const pick = async (): Promise<void> => {
    const folder = await call('files.pickFolder', { title: label });
    if (folder) onChange(folder);
  };
  return (
    <Field label={label} note={note}>
      {(control) => (
        <div className="row">
          <input
            {...control}
            className="input"
            readOnly
            placeholder="None chosen"
            value={visibleText(value?.path ?? '')}
          />
          <Button icon={FolderOpen} onPress={pick}>
            Choose folder…
          </Button>
        </div>
      )}
    </Field>
  );
}

/** A `ref` for a result that may appear below the fold. */
export function scrollIntoView(element: HTMLElement | null): void {
  element?.scrollIntoView({ block: 'nearest' });
}
