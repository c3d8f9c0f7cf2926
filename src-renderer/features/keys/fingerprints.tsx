import './keys.css';
import type { ReactNode } from 'react';
import type { PublicKeyView } from '../../../src-shared/contract/keys.ts';
import { CopyValue } from '../../ui/copy.tsx';
import { Facts } from '../../ui/layout.tsx';

export function Fingerprints({ sha256, md5, bubbleBabble, randomart }: PublicKeyView): ReactNode {
  const values = Object.entries({ SHA256: sha256, MD5: md5, 'Bubble Babble': bubbleBabble });
  return (
    <div className="fingerprints">
      <Facts
        facts={values.map(([name, text]) => [
          name,
          <CopyValue key={name} label={`${name} fingerprint`} text={text} />,
        ])}
      />
      <pre className="randomart" role="img" aria-label="Randomart">
        {randomart}
      </pre>
    </div>
  );
}
