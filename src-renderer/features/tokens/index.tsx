import type { Feature } from '../feature.ts';

export const tokens: Feature = { id: 'tokens' };
