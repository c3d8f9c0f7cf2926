import './copy.css';
import { Check, Copy } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import { call } from '../bridge/call.ts';
import { Button, IconButton } from './button.tsx';
import { Wrapping } from './wrapping.tsx';

interface CopyProps {
  /** What is copied, such as "Public key". It names the button. */
  label: string;
  text: string;
}

function useCopy(text: string): [copied: boolean, copy: () => Promise<void>] {
  const [copied, setCopied] = useState(false);
  useEffect(() => {
    const timer = copied ? setTimeout(() => setCopied(false), 1500) : undefined;
    return () => clearTimeout(timer);
  }, [copied]);
  return [copied, () => call('clipboard.copy', { text }).then(() => setCopied(true))];
}

function copyLabel(label: string): string {
  return `Copy ${label.replace(/^[A-Z](?=[a-z])/, (letter) => letter.toLowerCase())}`;
}

export function CopyIcon({ label, text }: CopyProps): ReactNode {
  const [copied, copy] = useCopy(text);
  return (
    <IconButton
      compact
      icon={copied ? Check : Copy}
      label={copied ? 'Copied' : copyLabel(label)}
      onPress={copy}
    />
  );
}

export function CopyButton({ label, text }: CopyProps): ReactNode {
  const [copied, copy] = useCopy(text);
  return (
    <Button icon={copied ? Check : Copy} onPress={copy}>
      {copyLabel(label)}
    </Button>
  );
}

/** A fingerprint or the like, in running text. One with hyphens wraps at those. */
export function CopyValue({ label, text }: CopyProps): ReactNode {
  return (
    <span className="copy-value">
      <code className={text.includes('-') ? undefined : 'unbroken'}>{text}</code>
      <CopyIcon label={label} text={text} />
    </span>
  );
}

/** A key, a command or lines of configuration, in a box. `bare` leaves out the visible label. */
export function CopyBlock({
  label,
  text,
  note,
  bare,
}: CopyProps & { note?: ReactNode; bare?: boolean }): ReactNode {
  return (
    <figure className="field" aria-label={label}>
      {!bare && <span className="field-label">{label}</span>}
      <div className="copyable">
        <pre tabIndex={text.length > 200 || text.split('\n').length > 5 ? 0 : undefined}>
          <Wrapping text={text} />
        </pre>
        <CopyIcon label={label} text={text} />
      </div>
      {note && <span className="field-note">{note}</span>}
    </figure>
  );
}
