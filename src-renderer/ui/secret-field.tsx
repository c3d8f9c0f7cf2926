import { Eye, EyeOff } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import { call } from '../bridge/call.ts';
import { IconButton } from './button.tsx';
import { Field, type FieldProps } from './field.tsx';

interface SecretFieldProps extends FieldProps<string> {
  /** Shows the text whatever the eye button says, as for a passphrase that was just generated. */
  revealed?: boolean;
  /** More buttons beside the field. */
  children?: ReactNode;
}

let fieldsShown = 0;

/** A passphrase or PIN. Keep its value in the dialog's own state, never in a store. */
export function SecretField({ value, onChange, revealed, children, ...field }: SecretFieldProps): ReactNode {
  const [peeking, setPeeking] = useState(false);
  useEffect(() => {
    if (fieldsShown++ === 0) void call('jobs.secureInput', { on: true });
    return () => {
      if (--fieldsShown === 0) void call('jobs.secureInput', { on: false });
    };
  }, []);

  const visible = revealed || peeking;
  return (
    <Field {...field}>
      {(control) => (
        <div className="row">
          <input
            {...control}
            className={`input${visible ? ' mono' : ''}`}
            type={visible ? 'text' : 'password'}
            autoComplete="off"
            maxLength={1023}
            value={value}
            onChange={(event) => onChange(event.target.value)}
          />
          {!revealed && (
            <IconButton
              icon={peeking ? EyeOff : Eye}
              label={peeking ? 'Hide' : 'Show'}
              onPress={() => setPeeking(!peeking)}
            />
          )}
          {children}
        </div>
      )}
    </Field>
  );
}
