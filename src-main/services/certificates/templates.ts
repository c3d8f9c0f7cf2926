import { BUILT_IN_TEMPLATES } from '../../../src-shared/certificate-templates.ts';
import type { Template } from '../../../src-shared/contract/certificate-profile.ts';
import type { AppContext } from '../app-context.ts';
import { askLedger } from './ledger.ts';

/** Those that ship, then the user's own. */
export async function listTemplates(context: AppContext): Promise<Template[]> {
  const saved = await askLedger(context, 'listTemplates', undefined);
  return [...BUILT_IN_TEMPLATES, ...saved.map((template) => ({ ...template, id: `saved:${template.name}` }))];
}
