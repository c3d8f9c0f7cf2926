// Fields for any wizard that issues certificates, or asks which CA.
import { type ReactNode, useEffect } from 'react';
import type { Profile, Template } from '../../../src-shared/contract/certificate-profile.ts';
import type { AuthorityView } from '../../../src-shared/contract/certificates.ts';
import { visibleText } from '../../../src-shared/text.ts';
import { useQuery } from '../../bridge/use-query.ts';
import { SelectField } from '../../ui/field.tsx';

interface AuthorityFieldProps {
  label?: string;
  value: AuthorityView | undefined;
  onChange(authority: AuthorityView | undefined): void;
  /** The title of a choice that means no CA. Without it, the first CA is chosen by itself. */
  none?: string;
  /** Also lists the CAs whose private key is elsewhere, which can't sign. */
  includeKeyless?: boolean;
}

export function AuthorityField({
  label = 'Certificate authority',
  value,
  onChange,
  none,
  includeKeyless,
}: AuthorityFieldProps): ReactNode {
  const { value: listed, failure } = useQuery('certificates.authorities', {}, ['certificates', 'keys']);
  const authorities = listed?.filter(({ place }) => includeKeyless || place) ?? [];
  const [first] = authorities;
  useEffect(() => {
    if (!value && !none && first) onChange(first);
  });
  const missing = listed && !first ? 'You have no CA yet. Make one under Certificates.' : undefined;
  return (
    <SelectField
      label={label}
      value={value?.id ?? ''}
      onChange={(id) => onChange(authorities.find((authority) => authority.id === id))}
      options={[
        ...(none ? [{ value: '', title: none }] : []),
        ...authorities.map(({ id, name, type }) => ({ value: id, title: `${name} (${type})` })),
      ]}
      note={
        value?.onToken && !includeKeyless
          ? 'It is on a security key: each certificate takes a touch.'
          : missing
      }
      problem={failure?.message ?? (none ? undefined : missing)}
    />
  );
}

interface TemplateFieldProps {
  label?: string;
  /** Lists only the templates for users, or for hosts. */
  kind?: Profile['kind'];
  value: Template | undefined;
  /** Send its `profile` to main, whose request takes it with `profileSchema`. */
  onChange(template: Template): void;
}

/** With no value, it chooses the first. */
export function TemplateField({ label = 'Template', kind, value, onChange }: TemplateFieldProps): ReactNode {
  const { value: listed, failure } = useQuery('certificates.templates', {}, ['certificates']);
  const templates = listed?.filter(({ profile }) => !kind || profile.kind === kind) ?? [];
  const [first] = templates;
  useEffect(() => {
    if (!value && first) onChange(first);
  });
  return (
    <SelectField
      label={label}
      value={value?.id ?? ''}
      onChange={(id) => {
        const chosen = templates.find((template) => template.id === id);
        if (chosen) onChange(chosen);
      }}
      options={templates.map(({ id, name }) => ({ value: id, title: visibleText(name) }))}
      problem={failure?.message}
    />
  );
}
