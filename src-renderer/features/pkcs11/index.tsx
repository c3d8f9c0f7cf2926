import type { Feature } from '../feature.ts';

export const pkcs11: Feature = { id: 'pkcs11' };
