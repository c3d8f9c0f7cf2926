import type { Feature } from '../feature.ts';

export const sshConfig: Feature = { id: 'ssh-config' };
