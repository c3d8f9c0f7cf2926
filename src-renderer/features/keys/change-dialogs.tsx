import { type ReactNode, useState } from 'react';
import type { KeyDetail } from '../../../src-shared/contract/keys.ts';
import { commentProblem, keyNameProblem } from '../../../src-shared/key-rules.ts';
import { call } from '../../bridge/call.ts';
import { type Closable, openDialog } from '../../ui/dialog.tsx';
import { Choices, TextField } from '../../ui/field.tsx';
import { toastDone } from '../../ui/toast.tsx';
import { useDraft } from '../../ui/use-draft.ts';
import { openReview, Wizard } from '../../ui/wizard.tsx';
import {
  DEFAULT_PROTECTION,
  isProtectionValid,
  ProtectionFields,
  protectionInput,
} from './protection-fields.tsx';
import { showKey } from './store.ts';

interface KeyDialogProps extends Closable {
  detail: KeyDetail;
}

function ChangePassphrase({ detail, onClose }: KeyDialogProps): ReactNode {
  const [draft, update] = useDraft(DEFAULT_PROTECTION);
  const removing = draft.secret.passphrase === '';
  const content = (
    <ProtectionFields
      draft={draft}
      update={update}
      label="New passphrase"
      emptyNote={
        detail.protection
          ? 'Leave it empty to remove the passphrase. The present one is asked for last.'
          : 'A few unrelated words make a good one.'
      }
    />
  );
  return (
    <Wizard
      title={`${detail.protection ? 'Change the passphrase of' : 'Add a passphrase to'} “${detail.name}”`}
      steps={[
        {
          title: 'Passphrase',
          content,
          valid: isProtectionValid(draft) && !(removing && !detail.protection),
        },
      ]}
      plan={() => call('keys.planPassphrase', { key: detail.id, ...protectionInput(draft) })}
      action={removing ? 'Remove passphrase' : 'Save passphrase'}
      danger={removing}
      onApplied={() => toastDone(removing ? 'Passphrase removed.' : 'Passphrase saved.')}
      onClose={onClose}
    />
  );
}

function ChangeComment({ detail, onClose }: KeyDialogProps): ReactNode {
  const [comment, setComment] = useState(detail.comment);
  const problem = commentProblem(comment);
  const note = 'It tells this key from others in a server’s list. Changing it doesn’t change the key.';
  return (
    <Wizard
      title={`Change the comment of “${detail.name}”`}
      steps={[
        {
          title: 'Comment',
          content: (
            <TextField label="Comment" value={comment} onChange={setComment} note={note} problem={problem} />
          ),
          valid: !problem,
        },
      ]}
      plan={() => call('keys.planComment', { key: detail.id, comment })}
      action="Save comment"
      onApplied={(result) => toastDone('Comment saved.', result)}
      onClose={onClose}
    />
  );
}

function Rename({ detail, onClose }: KeyDialogProps): ReactNode {
  const [name, setName] = useState(detail.name);
  const problem = keyNameProblem(name);
  const note = 'Its public key and certificate are renamed with it.';
  return (
    <Wizard
      title={`Rename “${detail.name}”`}
      steps={[
        {
          title: 'Name',
          content: (
            <TextField label="File name" value={name} onChange={setName} note={note} problem={problem} />
          ),
          valid: !problem && name !== detail.name,
        },
      ]}
      plan={() => call('keys.planRename', { key: detail.id, name })}
      action="Rename"
      onApplied={(result) => {
        showKey(result.id);
        toastDone(`Renamed to ${name}.`, { ...result, names: [{ text: name, of: { key: result.id } }] });
      }}
      onClose={onClose}
    />
  );
}

function Delete({ detail, onClose }: KeyDialogProps): ReactNode {
  const [how, setHow] = useState<'trash' | 'for-good'>('trash');
  const forGood = how === 'for-good';
  const options = [
    {
      value: 'trash',
      title: 'Move to the trash',
      note: 'You can bring it back from there, and so can anyone who uses your account.',
    },
    {
      value: 'for-good',
      title: 'Delete for good',
      note: 'Wherever this is your only way in, you are locked out.',
    },
  ] as const;
  return (
    <Wizard
      title={`Delete “${detail.name}”`}
      steps={[
        {
          title: 'How',
          content: (
            <Choices
              label="What should happen to its files?"
              value={how}
              onChange={setHow}
              options={options}
            />
          ),
        },
      ]}
      plan={() => call('keys.planDelete', { key: detail.id, forGood })}
      action={forGood ? 'Delete for good' : 'Move to the trash'}
      danger
      onApplied={() => toastDone(forGood ? `${detail.name} was deleted.` : `${detail.name} is in the trash.`)}
      onClose={onClose}
    />
  );
}

export function openRebuildPublic(detail: KeyDetail): void {
  openReview({
    title: `Rebuild the public key of “${detail.name}”`,
    plan: () => call('keys.planPublicFile', { key: detail.id }),
    action: 'Rebuild',
    onApplied: (result) => toastDone('Public key rebuilt.', result),
  });
}

export function openDelete(detail: KeyDetail): void {
  openDialog((close) => <Delete detail={detail} onClose={close} />);
}

export function openChangePassphrase(detail: KeyDetail): void {
  openDialog((close) => <ChangePassphrase detail={detail} onClose={close} />);
}

export function openChangeComment(detail: KeyDetail): void {
  openDialog((close) => <ChangeComment detail={detail} onClose={close} />);
}

export function openRename(detail: KeyDetail): void {
  openDialog((close) => <Rename detail={detail} onClose={close} />);
}
