import type { agentRequests } from '../../../src-shared/contract/agent.ts';
import type { App, Handlers } from './handlers.ts';

export function agentHandlers(_app: App): Handlers<typeof agentRequests> {
  return {};
}
