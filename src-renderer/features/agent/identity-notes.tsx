import type { ReactNode } from 'react';
import type { AgentIdentityView } from '../../../src-shared/contract/agent.ts';
import { Time } from '../../ui/time.tsx';

/** The limits on an identity, and its certificate's end, each on a line. */
export function IdentityNotes({
  certificate,
  limits,
}: Pick<AgentIdentityView, 'certificate' | 'limits'>): ReactNode {
  return (
    <>
      {certificate && (
        <div>
          Certificate “{certificate.keyId}”
          {certificate.expires !== undefined && (
            <>
              , good until <Time seconds={certificate.expires} />
            </>
          )}
        </div>
      )}
      {limits?.until !== undefined && (
        <div>
          Kept until <Time seconds={limits.until} />
        </div>
      )}
      {limits?.confirm && <div>Asks before each use</div>}
    </>
  );
}
