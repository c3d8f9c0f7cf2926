import { useCallback, useState } from 'react';

/** What a wizard has been told so far. It lives and dies with the wizard, so a passphrase in it goes too. */
export function useDraft<Draft extends object>(
  initial: Draft | (() => Draft),
): [Draft, (change: Partial<Draft>) => void] {
  const [draft, setDraft] = useState(initial);
  return [draft, useCallback((change) => setDraft((current) => ({ ...current, ...change })), [])];
}
