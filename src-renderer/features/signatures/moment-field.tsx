import type { ReactNode } from 'react';
import { LAST_SIGNER_TIME } from '../../../src-shared/signature-rules.ts';
import { Field, type FieldProps } from '../../ui/field.tsx';
import { pickerText } from '../../ui/time.tsx';

function localText(seconds: bigint): string {
  return pickerText(new Date(Number(seconds) * 1000));
}

/** Stands for a date that is half typed. Taking that for "no date" would lift a limit that the user meant to set. */
const UNFINISHED = 0n;

export function momentProblem(value: bigint | undefined): string | undefined {
  return value === undefined || (value > UNFINISHED && value <= LAST_SIGNER_TIME)
    ? undefined
    : 'Enter a whole date and time, after 1970.';
}

/** A local date and time that may be left empty, as seconds since 1970. One that isn't touched keeps its seconds. */
export function MomentField({
  value,
  onChange,
  problem,
  ...field
}: FieldProps<bigint | undefined>): ReactNode {
  const read = ({ currentTarget: input }: { currentTarget: HTMLInputElement }): void => {
    if (input.value === '') onChange(input.validity.badInput ? UNFINISHED : undefined);
    else if (value === undefined || input.value !== localText(value))
      onChange(BigInt(new Date(input.value).getTime() / 1000));
  };
  return (
    <Field {...field} problem={momentProblem(value) ?? problem}>
      {(control) => (
        <input
          {...control}
          className="input"
          type="datetime-local"
          max="9999-12-30T23:59"
          defaultValue={value === undefined ? '' : localText(value)}
          onChange={read}
          onKeyUp={read}
        />
      )}
    </Field>
  );
}
