import type { Feature } from '../feature.ts';

export const certificates: Feature = { id: 'certificates' };
