import type { Feature } from '../feature.ts';

export const knownHosts: Feature = { id: 'known-hosts' };
