import { FileKey, FileWarning, KeyRound, LockOpen, type LucideIcon, Usb } from 'lucide-react';
import type { KeyDetail, KeyState } from '../../../src-shared/contract/keys.ts';
import type { Tone } from '../../ui/status.tsx';

export const KEY_STATES: Record<KeyState, { title: string; icon: LucideIcon; tone: Tone }> = {
  protected: { title: 'Passphrase', icon: KeyRound, tone: 'accent' },
  unprotected: { title: 'No passphrase', icon: LockOpen, tone: 'warning' },
  'on-token': { title: 'On a security key', icon: Usb, tone: 'good' },
  'public-only': { title: 'Public key only', icon: FileKey, tone: 'neutral' },
  unreadable: { title: 'Can’t be read', icon: FileWarning, tone: 'danger' },
};

export function hasPrivateKey({ state }: KeyDetail): boolean {
  return state !== 'public-only' && state !== 'unreadable';
}

export function canLogIn({ state, files }: KeyDetail): boolean {
  return state !== 'unreadable' && files.some(({ role }) => role !== 'certificate');
}
