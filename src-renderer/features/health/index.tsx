import type { Feature } from '../feature.ts';

export const health: Feature = { id: 'health' };
