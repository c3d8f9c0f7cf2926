import type { ReactNode } from 'react';
import type { Diagnosis, KeyMention, LoginResult } from '../../../src-shared/contract/access.ts';
import { Link } from '../../ui/button.tsx';
import { Facts } from '../../ui/layout.tsx';
import { Callout } from '../../ui/status.tsx';
import { showKey } from '../keys/store.ts';

export function KeyName({
  mention: { id, name },
  onLeave,
}: {
  mention: KeyMention;
  onLeave?(): void;
}): ReactNode {
  if (id === undefined) return <span>{name}</span>;
  const show = (): void => {
    onLeave?.();
    showKey(id);
  };
  return <Link onPress={show}>{name}</Link>;
}

export interface LoginResultProps {
  result: LoginResult;
  /** The button for a refusal's fix. */
  fix?(diagnosis: Diagnosis): ReactNode;
  /** Called when a link leads to another page. */
  onLeave?(): void;
}

export function LoginResultView({ result, fix, onLeave }: LoginResultProps): ReactNode {
  if (result.gotIn) {
    const { key, method } = result;
    return (
      <Callout tone="good" title="The login worked">
        {key ? (
          <p>
            The host accepted {key.isCertificate ? 'the certificate of' : 'the key'}{' '}
            <KeyName mention={key} onLeave={onLeave} />.
          </p>
        ) : (
          <p>It went by {method}, and not by a key.</p>
        )}
        {key?.fingerprint && key.fingerprint !== key.name && <code>{key.fingerprint}</code>}
      </Callout>
    );
  }
  const { title, advice, evidence, key, serverLines } = result.diagnosis;
  return (
    <>
      <Callout tone="danger" title={title} action={fix?.(result.diagnosis)}>
        {advice}
      </Callout>
      <Facts
        facts={[
          ['Key', key && <KeyName key="name" mention={key} onLeave={onLeave} />],
          ['Output', evidence && <code key="line">{evidence}</code>],
        ]}
      />
      {serverLines && (
        <div className="stack tight">
          <strong>What the server’s log would say</strong>
          <Facts facts={serverLines.map(([cause, line]) => [cause, <code key={cause}>{line}</code>])} />
        </div>
      )}
    </>
  );
}
