import { Settings } from 'lucide-react';
import type { Feature } from '../feature.ts';
import { openSettings } from './settings-dialog.tsx';

export const settings: Feature = {
  id: 'settings',
  commands: [{ title: 'Settings…', icon: Settings, run: openSettings }],
};
