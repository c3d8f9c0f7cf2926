import type { Feature } from '../feature.ts';

export const agent: Feature = { id: 'agent' };
