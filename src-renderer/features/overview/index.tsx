import './overview.css';
import { House, KeyRound } from 'lucide-react';
import { type ReactNode, useEffect } from 'react';
import { plural } from '../../../src-shared/text.ts';
import { call } from '../../bridge/call.ts';
import { useQuery, useRevision } from '../../bridge/use-query.ts';
import { Button } from '../../ui/button.tsx';
import { Detail, Page, Section } from '../../ui/layout.tsx';
import { Callout } from '../../ui/status.tsx';
import { type Feature, useFeatures } from '../feature.ts';
import { openInspector } from '../inspector/inspector.tsx';
import { openNewKey } from '../keys/new-key/new-key-wizard.tsx';

function FirstKey(): ReactNode {
  const action = (
    <Button variant="primary" icon={KeyRound} onPress={() => openNewKey()}>
      Make your first key
    </Button>
  );
  return (
    <Callout tone="accent" title="Welcome. There is no SSH key on this computer yet." action={action}>
      A key lets you log in to servers and push to git without a password. If you have one elsewhere, drop it
      on this window.
    </Callout>
  );
}

function Overview(): ReactNode {
  const features = useFeatures();
  const keys = useQuery('keys.list', { search: '', offset: 0, limit: 1 }, ['keys']).value?.total;
  const starters = features.flatMap(({ page, commands }) => (page && commands?.[0]) ?? []);
  return (
    <Page title="Overview">
      <Detail label="Overview">
        {keys === 0 && <FirstKey />}
        <div className="attention stack">
          {features.map(({ id, Attention }) => Attention && <Attention key={id} />)}
        </div>
        {keys !== undefined && keys > 0 && (
          <Callout tone="good" title="Nothing needs attention">
            Keywright looks after {plural(keys, 'key')}, your ssh config, and the certificates that you issue.
          </Callout>
        )}
        <Section title="Start something">
          <div className="starters">
            {starters.map(({ title, icon, run }) => (
              <Button key={title} icon={icon} onPress={run}>
                {title}
              </Button>
            ))}
          </div>
        </Section>
      </Detail>
    </Page>
  );
}

/** Shows what `keywright FILE` names, at the start and at each later launch. */
function OpenedFiles(): ReactNode {
  const revision = useRevision(['opened']);
  // biome-ignore lint/correctness/useExhaustiveDependencies: a revision asks again.
  useEffect(() => void call('files.opened', {}).then((files) => openInspector(...files)), [revision]);
  return null;
}

export const overview: Feature = {
  id: 'overview',
  page: { title: 'Overview', icon: House, View: Overview },
  Overlay: OpenedFiles,
};
