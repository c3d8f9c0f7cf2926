import './signatures.css';
import { Signature } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button } from '../../ui/button.tsx';
import { Page, Tabs } from '../../ui/layout.tsx';
import { GitTab } from './git-tab.tsx';
import { openSign } from './sign-wizard.tsx';
import { SignersTab } from './signers-tab.tsx';
import { useSignatures } from './store.ts';
import { VerifyTab } from './verify-tab.tsx';

export function SignaturesPage(): ReactNode {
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
