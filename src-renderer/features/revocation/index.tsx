import type { Feature } from '../feature.ts';

export const revocation: Feature = { id: 'revocation' };
