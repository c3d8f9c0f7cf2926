import type { requests } from '../../../src-shared/contract/index.ts';
import type { App, Handlers } from './handlers.ts';
import { keyHandlers } from './keys.ts';
import { shellHandlers } from './shell.ts';

/** The compiler refuses this until every request has its handler. */
export function createHandlers(app: App): Handlers<typeof requests> {
  return {
    ...shellHandlers(app),
    ...keyHandlers(app),
  };
}
