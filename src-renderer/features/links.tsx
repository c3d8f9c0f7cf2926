// Mentions of the things that have a page. Each leads there, out of any dialog that it is in.
import type { ReactNode } from 'react';
import { useQuery } from '../bridge/use-query.ts';
import { Link } from '../ui/button.tsx';
import { CopyValue } from '../ui/copy.tsx';
import { useLeave } from '../ui/dialog.tsx';
import { showAuthority } from './certificates/store.ts';
import { showKey } from './keys/store.ts';

export function PageLink({ to, children }: { to(): unknown; children: ReactNode }): ReactNode {
  const leave = useLeave();
  const follow = (): unknown => {
    leave();
    return to();
  };
  return <Link onPress={follow}>{children}</Link>;
}

/** Without an id, the key is in none of the key folders, and only its name is shown. */
export function KeyLink({ id, name }: { id?: string; name: string }): ReactNode {
  return id === undefined ? name : <PageLink to={() => showKey(id)}>{name}</PageLink>;
}

/** A link to the CA with this fingerprint, or else to the key. Undefined if it is neither. */
export function useKnownKey(fingerprint: string | undefined): ReactNode {
  const asked = fingerprint !== undefined;
  const authorities = useQuery('certificates.authorities', asked ? {} : undefined, ['certificates']).value;
  const keys = useQuery('keys.list', asked ? { search: fingerprint, offset: 0, limit: 1 } : undefined, [
    'keys',
  ]).value;
  const authority = authorities?.find(({ id }) => id === fingerprint);
  if (authority) return <PageLink to={() => showAuthority(authority.id)}>{authority.name}</PageLink>;
  const key = keys?.rows.find((row) => row.fingerprint === fingerprint);
  return key && <KeyLink {...key} />;
}

interface KeyPrintProps {
  type: string;
  fingerprint: string;
  /** Names the button that copies it. */
  label?: string;
}

/** A key's type and fingerprint, with its name if Keywright knows it. */
export function KeyPrint({ type, fingerprint, label = 'Fingerprint' }: KeyPrintProps): ReactNode {
  const known = useKnownKey(fingerprint);
  return (
    <>
      <div>
        {known ? (
          <>
            {known} ({type})
          </>
        ) : (
          type
        )}
      </div>
      <CopyValue label={label} text={fingerprint} />
    </>
  );
}
