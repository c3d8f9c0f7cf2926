import type { certificateRequests } from '../../../src-shared/contract/certificates.ts';
import { listAuthorityViews } from '../../services/certificates/authorities.ts';
import { listTemplates } from '../../services/certificates/templates.ts';
import type { App, Handlers } from './handlers.ts';

export function certificateHandlers({ context }: App): Handlers<typeof certificateRequests> {
  return {
    'certificates.authorities': () => listAuthorityViews(context),
    'certificates.templates': () => listTemplates(context),
  };
}
