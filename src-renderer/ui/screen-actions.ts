// The actions that are on the screen now, which the command palette offers after its own.
import type { LucideIcon } from 'lucide-react';
import { type RefObject, useEffect, useRef } from 'react';

export interface Action {
  title: string;
  icon: LucideIcon;
  danger?: boolean;
  run(): unknown;
}

export interface ScreenAction extends Action {
  /** What it acts on, such as the selected key. */
  subject?: string;
}

/** Without a title, it goes by the name of its element. */
type Offer = Omit<Action, 'title'> & { title?: string };

const offers = new WeakMap<Element, Offer[]>();

/** Gives the `ref` of the control that does these things. */
export function useOffer<Control extends Element>(actions: Offer[]): RefObject<Control | null> {
  const control = useRef<Control>(null);
  useEffect(() => {
    if (control.current) offers.set(control.current, actions);
  });
  return control;
}

/** The nearest `data-subject` names it. An empty one stands for its element's first line of text. */
function subjectOf(control: Element): string | undefined {
  const holder = control.closest<HTMLElement>('[data-subject]');
  // biome-ignore lint/performance/useDomNodeTextContent: only the laid-out text has lines.
  return holder?.dataset.subject || holder?.innerText.trim().split('\n')[0];
}

/** In the order in which they stand on the page. */
export function screenActions(): ScreenAction[] {
  return [...document.querySelectorAll('main :is(button, .tabs), .toasts button')].flatMap((control) =>
    (offers.get(control) ?? []).map((offer) => ({
      title: control.ariaLabel ?? control.textContent.trim(),
      subject: subjectOf(control),
      ...offer,
    })),
  );
}
