// The actions that are on the screen now, which the command palette offers after its own.
import type { LucideIcon } from 'lucide-react';
import { createContext, type RefObject, useEffect, useRef } from 'react';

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

/** Every menu is offered. A button is offered only under a subject, which tells it from others of its name. */
export const ActionSubject = createContext<string | undefined>(undefined);

const offers = new Set<RefObject<ScreenAction[]>>();

export function useOffer(actions: ScreenAction[]): void {
  const latest = useRef(actions);
  useEffect(() => {
    latest.current = actions;
  });
  useEffect(() => {
    offers.add(latest);
    return () => void offers.delete(latest);
  }, []);
}

export function screenActions(): ScreenAction[] {
  return [...offers].flatMap(({ current }) => current);
}
