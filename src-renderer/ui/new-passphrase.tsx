import { Copy, Dices } from 'lucide-react';
import type { ReactNode } from 'react';
import { call } from '../bridge/call.ts';
import { useQuery } from '../bridge/use-query.ts';
import { Button, IconButton } from './button.tsx';
import { SecretField } from './secret-field.tsx';
import { Callout, type Tone } from './status.tsx';
import { toastDone } from './toast.tsx';

export interface PassphraseDraft {
  passphrase: string;
  repeated: string;
  generated: boolean;
}

export const NO_PASSPHRASE: PassphraseDraft = { passphrase: '', repeated: '', generated: false };

export function isPassphraseSettled({ passphrase, repeated, generated }: PassphraseDraft): boolean {
  return generated || passphrase === repeated;
}

const STRENGTHS: [title: string, tone: Tone][] = [
  ['Very weak', 'danger'],
  ['Weak', 'danger'],
  ['Fair', 'warning'],
  ['Good', 'warning'],
  ['Strong', 'good'],
];

function Strength({ passphrase }: { passphrase: string }): ReactNode {
  const { score, advice } = useQuery('passphrase.strength', { passphrase }).value ?? {
    score: -1,
    advice: '',
  };
  const [title, tone] = STRENGTHS[score] ?? [undefined, 'neutral'];
  return (
    <span className="row">
      <span className="strength" data-tone={tone} aria-hidden>
        {[1, 2, 3, 4].map((bar) => (
          <span key={bar} data-filled={score >= 0 && bar <= Math.max(score, 1)} />
        ))}
      </span>
      <span>{title ? `${title}. ${advice}` : 'Checking…'}</span>
    </span>
  );
}

interface NewPassphraseProps {
  value: PassphraseDraft;
  onChange(value: PassphraseDraft): void;
  label?: string;
  /** What leaving it empty means. */
  emptyNote: string;
}

/** Choosing a passphrase: typed twice with a strength meter, or generated. */
export function NewPassphrase({
  value,
  onChange,
  label = 'Passphrase',
  emptyNote,
}: NewPassphraseProps): ReactNode {
  const { passphrase, repeated, generated } = value;
  const generate = async (): Promise<void> =>
    onChange({ passphrase: await call('passphrase.generate', {}), repeated: '', generated: true });
  const copy = async (): Promise<void> => {
    await call('clipboard.copy', { text: passphrase, secret: true });
    toastDone('Copied. The clipboard is cleared in a minute.');
  };
  return (
    <div className="field-row row">
      <div className="stack grow">
        <SecretField
          label={label}
          value={passphrase}
          revealed={generated}
          onChange={(text) => onChange({ passphrase: text, repeated, generated: generated && text !== '' })}
          note={passphrase === '' ? emptyNote : <Strength passphrase={passphrase} />}
        >
          {generated && <IconButton icon={Copy} label="Copy passphrase" onPress={copy} />}
        </SecretField>
        {generated ? (
          <Callout tone="accent">
            Save it in your password manager now. A lost passphrase can’t be recovered.
          </Callout>
        ) : (
          <SecretField
            label="Type it again"
            value={repeated}
            onChange={(text) => onChange({ ...value, repeated: text })}
            problem={passphrase.startsWith(repeated) ? undefined : 'The two don’t match.'}
          />
        )}
      </div>
      <Button icon={Dices} onPress={generate}>
        Generate
      </Button>
    </div>
  );
}
