import { type ReactNode, useState } from 'react';
import { nameProblem } from '../../../../src-shared/certificate-rules.ts';
import type { AuthoritySettings } from '../../../../src-shared/contract/certificates.ts';
import type { KeyTypeChoice, NewKeyChoices } from '../../../../src-shared/contract/keys.ts';
import type { SignerView } from '../../../../src-shared/contract/signers.ts';
import { keyNameProblem } from '../../../../src-shared/key-rules.ts';
import { call } from '../../../bridge/call.ts';
import { useQuery } from '../../../bridge/use-query.ts';
import { Link } from '../../../ui/button.tsx';
import { type Closable, openDialog } from '../../../ui/dialog.tsx';
import { Advanced, SelectField, TextField } from '../../../ui/field.tsx';
import { NewPassphrase } from '../../../ui/new-passphrase.tsx';
import { Callout } from '../../../ui/status.tsx';
import { reportingFailure } from '../../../ui/toast.tsx';
import { useDraft } from '../../../ui/use-draft.ts';
import { Wizard, type WizardStep } from '../../../ui/wizard.tsx';
import {
  DEFAULT_PROTECTION,
  isProtectionValid,
  KdfFields,
  protectionInput,
} from '../../keys/protection-fields.tsx';
import { SignerField } from '../../signers/signer-field.tsx';
import { openEnrol } from '../../tokens/enrol-wizard.tsx';
import { showAuthority } from '../store.ts';
import { SettingsFields } from './settings.tsx';

type OnAdded = (authority: string) => unknown;

const START: AuthoritySettings = { name: 'Team CA', requireAttestation: false };

export const TOKEN_CAUTION =
  'Each certificate takes a touch. Its key can’t be copied or backed up, so losing the security key loses the CA. Make a spare CA on a second one, and have your servers trust both.';

/** Never one of the names that ssh offers to every host as a login key. */
function fileNameFor({ name }: AuthoritySettings): string {
  return (
    name
      .toLowerCase()
      .match(/[\p{L}\p{N}]+/gu)
      ?.join('_') ?? 'ca'
  );
}

interface KeyDraft {
  type: KeyTypeChoice;
  bits: number;
  folder: string;
  /** Undefined while it follows the CA's name. */
  name?: string;
}

function KeyFields({
  choices,
  draft,
  update,
}: {
  choices: NewKeyChoices;
  draft: KeyDraft;
  update(change: Partial<KeyDraft>): void;
}): ReactNode {
  const kinds = choices.types.flatMap((type) =>
    (type.sizes.length > 0 ? type.sizes : [type.defaultBits]).map((bits) => ({
      type,
      bits,
      value: `${type.type} ${bits}`,
      title: type.sizes.length > 0 ? `${type.title} ${bits}` : type.title,
    })),
  );
  return (
    <div className="columns">
      <SelectField
        label="Key type"
        value={`${draft.type.type} ${draft.bits}`}
        onChange={(value) => {
          const { type, bits } = kinds.find((kind) => kind.value === value) ?? draft;
          update({ type, bits });
        }}
        options={kinds}
      />
      <SelectField
        label="Folder"
        value={draft.folder}
        onChange={(folder) => update({ folder })}
        options={choices.folders.map(({ id, path = '' }) => ({ value: id, title: path }))}
      />
    </div>
  );
}

function NewAuthorityWizard({
  choices,
  start,
  title,
  onAdded,
  onClose,
}: Closable & { title: string; choices: NewKeyChoices; start: KeyDraft; onAdded: OnAdded }): ReactNode {
  const [settings, updateSettings] = useDraft({ ...START, name: title });
  const [key, updateKey] = useDraft(start);
  const [protection, updateProtection] = useDraft(DEFAULT_PROTECTION);
  const name = key.name ?? fileNameFor(settings);
  const taken = useQuery('keys.checkName', keyNameProblem(name) ? undefined : { folder: key.folder, name })
    .value?.taken;
  const fileProblem = keyNameProblem(name) ?? (taken ? 'A file of that name is there already.' : undefined);
  const instead = (open: (onAdded: OnAdded) => unknown) => (): unknown => {
    onClose();
    return open(onAdded);
  };
  const authorityStep: WizardStep = {
    title: 'Authority',
    valid: !nameProblem(settings.name) && !fileProblem,
    content: (
      <>
        <p className="muted">
          A CA is a key that vouches for other keys. Servers trust it once, and then let in whoever it signs.
        </p>
        <SettingsFields settings={settings} update={updateSettings} />
        <TextField
          mono
          label="Key file"
          value={name}
          onChange={(text) => updateKey({ name: text })}
          problem={fileProblem}
        />
        <Advanced>
          <KeyFields choices={choices} draft={key} update={updateKey} />
        </Advanced>
        <p className="muted small">
          Or <Link onPress={instead((next) => openAdopt({ onAdded: next }))}>adopt a key that you have</Link>,
          or{' '}
          <Link onPress={instead((next) => openOnToken({ settings, onAdded: next }))}>
            make it on a security key
          </Link>
          .
        </p>
      </>
    ),
  };
  const passphraseStep: WizardStep = {
    title: 'Passphrase',
    valid: isProtectionValid(protection),
    content: (
      <>
        <p className="muted">
          Whoever can use this key can get into every server that trusts it. You type the passphrase once for
          each batch.
        </p>
        <NewPassphrase
          value={protection.secret}
          onChange={(secret) => updateProtection({ secret })}
          emptyNote="Without one, a copy of the file is a copy of the CA."
        />
        <Advanced>
          <KdfFields draft={protection} update={updateProtection} />
        </Advanced>
      </>
    ),
  };
  return (
    <Wizard
      title="New certificate authority"
      steps={[authorityStep, passphraseStep]}
      plan={() =>
        call('certificates.planNewAuthority', {
          settings,
          folder: key.folder,
          name,
          type: key.type.type,
          bits: key.bits,
          ...protectionInput(protection),
        })
      }
      action="Create CA"
      onApplied={(id) => void reportingFailure(() => onAdded(id))}
      onClose={onClose}
    />
  );
}

async function freeName(): Promise<string> {
  const taken = new Set((await call('certificates.authorities', {})).map(({ name }) => name));
  let name = START.name;
  for (let count = 2; taken.has(name); count++) name = `${START.name} ${count}`;
  return name;
}

export async function openNewAuthority(onAdded: OnAdded = showAuthority): Promise<void> {
  const choices = await call('keys.newChoices', {});
  const [type, folder] = [choices.types[0], choices.folders[0]?.id];
  if (!type || folder === undefined) return;
  const title = await freeName();
  openDialog((close) => (
    <NewAuthorityWizard
      title={title}
      choices={choices}
      start={{ type, bits: type.defaultBits, folder }}
      onAdded={onAdded}
      onClose={close}
    />
  ));
}

interface AdoptOptions {
  signer?: SignerView;
  settings?: AuthoritySettings;
  onAdded?: OnAdded;
}

function AdoptWizard({ onAdded = showAuthority, onClose, ...start }: Closable & AdoptOptions): ReactNode {
  const [signer, setSigner] = useState(start.signer);
  const [settings, update] = useDraft(start.settings ?? START);
  const content = (
    <>
      <SignerField label="The CA’s key" value={signer} onChange={setSigner} />
      {signer?.kind === 'fido' && (
        <Callout tone="warning" title="This key is on a security key">
          {TOKEN_CAUTION}
        </Callout>
      )}
      <SettingsFields settings={settings} update={update} />
    </>
  );
  return (
    <Wizard
      title="Adopt a key as a CA"
      steps={[{ title: 'Key', content, valid: signer !== undefined && !nameProblem(settings.name) }]}
      plan={() => call('certificates.planAdopt', { settings, signer: signer?.id ?? '' })}
      action="Adopt"
      onApplied={(id) => void reportingFailure(() => onAdded(id))}
      onClose={onClose}
    />
  );
}

export async function openAdopt(options: AdoptOptions = {}): Promise<void> {
  const settings = options.settings ?? { ...START, name: await freeName() };
  openDialog((close) => <AdoptWizard {...options} settings={settings} onClose={close} />);
}

/** `key` is an id of the key list. */
export async function adoptKey(key: string, options: Omit<AdoptOptions, 'signer'> = {}): Promise<void> {
  const search = (await call('keys.detail', { key }))?.fingerprint ?? '';
  await openAdopt({
    ...options,
    signer: (await call('signers.list', { search })).find(({ id }) => id === key),
  });
}

function openOnToken(options: Omit<AdoptOptions, 'signer'>): Promise<void> {
  return openEnrol({
    name: fileNameFor(options.settings ?? START),
    onCreated: ({ id }) => void reportingFailure(() => adoptKey(id, options)),
  });
}

/** A second CA with the same rules, on another security key. */
export function openSpare(settings: AuthoritySettings): Promise<void> {
  return openOnToken({ settings: { ...settings, name: `${settings.name} (spare)` } });
}
