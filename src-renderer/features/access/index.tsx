import type { Feature } from '../feature.ts';

export const access: Feature = { id: 'access' };
