import type { Feature } from './feature.ts';
import { keys } from './keys/index.tsx';

/** In the order of the sidebar, and of the sections in a key's detail. */
export const FEATURES: readonly Feature[] = [keys];
