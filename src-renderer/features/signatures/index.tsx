import type { Feature } from '../feature.ts';

export const signatures: Feature = { id: 'signatures' };
