import './signatures.css';
import { FileCheck, GitCommitHorizontal, Signature, UserPlus } from 'lucide-react';
import type { ReactNode } from 'react';
import type { KeyDetail } from '../../../src-shared/contract/keys.ts';
import type { SignerView } from '../../../src-shared/contract/signers.ts';
import { type Action, Button } from '../../ui/button.tsx';
import { Page, Tabs } from '../../ui/layout.tsx';
import type { Feature } from '../feature.ts';
import { hasPrivateKey } from '../keys/change-dialogs.tsx';
import { GitTab } from './git-tab.tsx';
import { openGitSetUp } from './git-wizard.tsx';
import { inspectSignatures } from './inspect.tsx';
import { openSign } from './sign-wizard.tsx';
import { openSignerEditor } from './signer-editor.tsx';
import { SignersTab } from './signers-tab.tsx';
import { showSigners, useSignatures } from './store.ts';
import { pickToVerify, VerifyTab } from './verify-tab.tsx';

function SignaturesPage(): ReactNode {
  const sign = (
    <Button variant="primary" icon={Signature} onPress={() => openSign()}>
      Sign
    </Button>
  );
  return (
    <Page title="Signatures" actions={sign}>
      <Tabs
        label="Signatures"
        selected={useSignatures().tab}
        onSelect={(tab) => useSignatures.setState({ tab })}
        tabs={[
          { id: 'verify', title: 'Verify', content: <VerifyTab /> },
          { id: 'signers', title: 'Allowed signers', content: <SignersTab /> },
          { id: 'git', title: 'git signing', content: <GitTab /> },
        ]}
      />
    </Page>
  );
}

function keyActions(detail: KeyDetail): Action[] {
  if (!hasPrivateKey(detail)) return [];
  const { id, name, type, state, publicKey } = detail;
  const signer: SignerView = {
    id,
    key: id,
    name,
    type,
    kind: state === 'on-token' ? 'fido' : 'file',
    fingerprint: publicKey?.sha256,
  };
  return [
    { title: 'Sign a file or text…', icon: Signature, run: () => openSign({ signer }) },
    { title: 'Use for git signing…', icon: GitCommitHorizontal, run: () => openGitSetUp(signer) },
  ];
}

function addSigner(): void {
  showSigners(undefined);
  openSignerEditor(undefined);
}

export const signatures: Feature = {
  id: 'signatures',
  page: { title: 'Signatures', icon: Signature, View: SignaturesPage },
  commands: [
    { title: 'Sign a file or text…', icon: Signature, run: () => openSign() },
    { title: 'Verify a signature…', icon: FileCheck, run: pickToVerify },
    { title: 'Add an allowed signer…', icon: UserPlus, run: addSigner },
    { title: 'Set up git signing…', icon: GitCommitHorizontal, run: () => openGitSetUp() },
  ],
  keyActions,
  inspect: inspectSignatures,
};
