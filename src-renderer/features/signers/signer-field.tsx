import { type ReactNode, useEffect } from 'react';
import type { SignerView } from '../../../src-shared/contract/signers.ts';
import { useQuery } from '../../bridge/use-query.ts';
import { Link } from '../../ui/button.tsx';
import { SelectField } from '../../ui/field.tsx';
import { Callout } from '../../ui/status.tsx';
import { openNewKey } from '../keys/new-key/new-key-wizard.tsx';
import { openPkcs11Tokens } from '../pkcs11/tokens-dialog.tsx';

const PLACES: Record<SignerView['kind'], string> = {
  file: 'key file',
  fido: 'security key',
  agent: 'in the agent',
  pkcs11: 'PKCS#11 token',
};

interface SignerFieldProps {
  label: string;
  value: SignerView | undefined;
  onChange(signer: SignerView): void;
}

/** Chooses any key that can sign. With no value, it chooses the first. */
export function SignerField({ label, value, onChange }: SignerFieldProps): ReactNode {
  const listed = useQuery('signers.list', { search: '' }, ['keys', 'agent']).value;
  const signers = [
    ...(value && !listed?.some(({ id }) => id === value.id) ? [value] : []),
    ...(listed ?? []),
  ];
  const [first] = signers;
  useEffect(() => {
    if (!value && first) onChange(first);
  });
  const onToken = <Link onPress={() => openPkcs11Tokens(onChange)}>Use a PKCS#11 token…</Link>;
  if (listed && !first) {
    return (
      <Callout tone="warning" title="You have no key that can sign">
        <Link onPress={() => openNewKey({ onCreated() {} })}>Make a key…</Link> · {onToken}
      </Callout>
    );
  }
  return (
    <SelectField
      label={label}
      value={value?.id ?? ''}
      onChange={(id) => {
        const chosen = signers.find((signer) => signer.id === id);
        if (chosen) onChange(chosen);
      }}
      options={signers.map(({ id, name, type, kind }) => ({
        value: id,
        title: `${name} (${[type, PLACES[kind]].filter(Boolean).join(', ')})`,
      }))}
      note={
        <span className="row">
          <code className="grow truncate">{value?.fingerprint}</code>
          {onToken}
        </span>
      }
    />
  );
}
