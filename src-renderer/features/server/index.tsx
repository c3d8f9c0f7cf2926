import type { Feature } from '../feature.ts';

export const server: Feature = { id: 'server' };
