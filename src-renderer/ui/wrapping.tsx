import type { ReactNode } from 'react';

/** Text that wraps at its spaces, except that a word as long as a key fills each line. */
export function Wrapping({ text }: { text: string }): ReactNode {
  return text.split(/(\S{40,})/).map((part, index) =>
    index % 2 === 0 ? (
      part
    ) : (
      // biome-ignore lint/suspicious/noArrayIndexKey: the parts hold no state.
      <span key={index} className="unbroken">
        {part}
      </span>
    ),
  );
}
