import { useCallback, useState } from 'react';

/** What a step of a wizard is handed. */
export interface Drafting<Draft> {
  draft: Draft;
  update(change: Partial<Draft>): void;
}

/** What a wizard has been told so far. It lives and dies with the wizard, so a passphrase in it goes too. */
export function useDraft<Draft extends object>(
  initial: Draft | (() => Draft),
): [Draft, (change: Partial<Draft>) => void] {
  const [draft, setDraft] = useState(initial);
  return [draft, useCallback((change) => setDraft((current) => ({ ...current, ...change })), [])];
}
