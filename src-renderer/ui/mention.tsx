// Text that names a key, a certificate, a CA or a security key. The app says where each of those leads.
import { type ComponentType, createContext, type ReactNode, useContext } from 'react';
import type { Mention } from '../../src-shared/contract/links.ts';

export interface MentionProps {
  of: Mention;
  /** What becomes the link. Without it, the thing's name does, in brackets, and an unknown thing shows nothing. */
  children?: ReactNode;
}

export const MentionView = createContext<ComponentType<MentionProps>>(({ children }) => children);

/** A link, if Keywright knows the thing. */
export function Mentioned(props: MentionProps): ReactNode {
  const View = useContext(MentionView);
  return <View {...props} />;
}

/** A fingerprint, followed by the name of the key or CA that has it. */
export function Fingerprint({ value }: { value: string }): ReactNode {
  return (
    <>
      <code>{value}</code>
      <Mentioned of={{ fingerprint: value }} />
    </>
  );
}

const FINGERPRINT_OR_PATH = /(SHA256:[A-Za-z0-9+/]{43}|(?<!\S)(?:~|[A-Z]:)?[/\\]\S{0,1000}[^\s.,;:])/;

/** Running text, in which the fingerprints and the paths of keys are links. */
export function Mentioning({ text }: { text: string }): ReactNode {
  return text.split(FINGERPRINT_OR_PATH).map((part, index) => {
    if (index % 2 === 0) return part;
    const key = `${index} ${part}`;
    return part.startsWith('SHA256:') ? (
      <Fingerprint key={key} value={part} />
    ) : (
      <Mentioned key={key} of={{ path: part }}>
        {part}
      </Mentioned>
    );
  });
}
