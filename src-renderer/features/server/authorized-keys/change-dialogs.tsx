import { KeyRound } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { type KeyOptions, noKeyOptions } from '../../../../src-shared/authorized-key-rules.ts';
import type { AuthorizedChange, LineRef } from '../../../../src-shared/contract/authorized-keys.ts';
import type { FileRef } from '../../../../src-shared/contract/files.ts';
import { visibleText } from '../../../../src-shared/text.ts';
import { applyPlan, call } from '../../../bridge/call.ts';
import { useQuery } from '../../../bridge/use-query.ts';
import { type Closable, openDialog } from '../../../ui/dialog.tsx';
import { TextField } from '../../../ui/field.tsx';
import { FileField } from '../../../ui/file-field.tsx';
import { Item, Items, MoreItems } from '../../../ui/layout.tsx';
import { Fingerprint } from '../../../ui/mention.tsx';
import { ReviewView } from '../../../ui/review.tsx';
import { FailureCallout } from '../../../ui/status.tsx';
import { toastDone } from '../../../ui/toast.tsx';
import { useDraft } from '../../../ui/use-draft.ts';
import { openReview, Wizard } from '../../../ui/wizard.tsx';
import { OptionsForm } from './options-form.tsx';

const MAX_LISTED = 20;

/** The diff, kept up with the form: a change that grants trust goes straight from there to main's own dialog. */
function usePreview(
  source: string,
  change: AuthorizedChange | undefined,
): { view: ReactNode; valid: boolean } {
  const { value, failure } = useQuery('authorizedKeys.preview', change && { source, change });
  return {
    view: value ? <ReviewView {...value} /> : <FailureCallout failure={failure} />,
    valid: value !== undefined && value.files.length > 0,
  };
}

function AddKeys({ source, dropped, onClose }: Closable & { source: string; dropped: FileRef[] }): ReactNode {
  const [chosen, setChosen] = useState(dropped);
  const [options, update] = useDraft(noKeyOptions);
  const files = chosen.map(({ id }) => id);
  const { value: keys = [], failure } = useQuery(
    'authorizedKeys.incoming',
    files.length > 0 ? { files } : undefined,
  );
  const change = { kind: 'add', files, options } as const;
  const preview = usePreview(source, keys.length > 0 ? change : undefined);
  const keysStep = (
    <>
      <FileField
        label="Public keys"
        value={chosen}
        onChange={setChosen}
        multiple
        pasteable
        note="The .pub file of whoever should get in, or the line that they sent you."
      />
      <FailureCallout failure={failure} />
      {keys.length > 0 && (
        <Items>
          {keys.slice(0, MAX_LISTED).map(({ type, fingerprint, comment, limits }, index) => (
            <Item
              // biome-ignore lint/suspicious/noArrayIndexKey: a key may come twice.
              key={index}
              icon={KeyRound}
              title={visibleText(comment) || type}
              note={
                <>
                  {type} · <Fingerprint value={fingerprint} />
                  {limits && <div>It keeps the options that it came with: {limits}</div>}
                </>
              }
            />
          ))}
          <MoreItems count={keys.length - MAX_LISTED} noun="key" />
        </Items>
      )}
    </>
  );
  const limitsStep = (
    <>
      {keys.some(({ limits }) => !limits) && <OptionsForm options={options} update={update} />}
      {preview.view}
    </>
  );
  return (
    <Wizard
      title="Add keys"
      size="large"
      steps={[
        { title: 'Keys', content: keysStep, valid: keys.length > 0 },
        { title: 'Limits', content: limitsStep, valid: preview.valid },
      ]}
      plan={() => call('authorizedKeys.plan', { source, change })}
      action="Add"
      onApplied={(result) => toastDone('Added to the file.', result)}
      onClose={onClose}
    />
  );
}

export function openAddKeys(source: string, dropped: FileRef[]): void {
  openDialog((close) => <AddKeys source={source} dropped={dropped} onClose={close} />);
}

interface EditProps extends Closable {
  source: string;
  target: LineRef;
  start: { comment: string; options: KeyOptions };
}

function EditEntry({ source, target, start, onClose }: EditProps): ReactNode {
  const [comment, setComment] = useState(start.comment);
  const [options, update] = useDraft(start.options);
  const change = { kind: 'edit', target, options, comment } as const;
  const preview = usePreview(source, change);
  const content = (
    <>
      <TextField label="Comment" value={comment} onChange={setComment} placeholder="Whose key it is" />
      <OptionsForm options={options} update={update} />
      {preview.view}
    </>
  );
  return (
    <Wizard
      title={`Edit line ${target.line}`}
      size="large"
      steps={[{ title: 'Limits', content, valid: preview.valid }]}
      plan={() => call('authorizedKeys.plan', { source, change })}
      action="Save"
      onApplied={(result) => toastDone(`Line ${target.line} is changed.`, result)}
      onClose={onClose}
    />
  );
}

export function openEditEntry(
  source: string,
  { line, digest, comment }: LineRef & { comment: string },
  options: KeyOptions,
): void {
  openDialog((close) => (
    <EditEntry source={source} target={{ line, digest }} start={{ comment, options }} onClose={close} />
  ));
}

export function openRemoveEntry(source: string, { line, digest }: LineRef): void {
  openReview({
    title: `Remove line ${line}`,
    plan: () =>
      call('authorizedKeys.plan', { source, change: { kind: 'remove', targets: [{ line, digest }] } }),
    action: 'Remove',
    danger: true,
    onApplied: (result) => toastDone(`Line ${line} is removed.`, result),
  });
}

export async function mendFile(source: string): Promise<void> {
  toastDone(
    'The file is mended.',
    await applyPlan(await call('authorizedKeys.plan', { source, change: { kind: 'mend' } })),
  );
}
