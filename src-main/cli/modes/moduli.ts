// -M generate and -M screen.
import { KeywrightError } from '../../../src-shared/errors.ts';
import { launchThread } from '../../workers/launch.ts';
import { Workers } from '../../workers/workers.ts';
import type { Command } from '../command.ts';
import { generate } from '../moduli/generate.ts';
import { screen } from '../moduli/screen.ts';

export async function run({ flags, context }: Command): Promise<void> {
  const step = flags.value('M');
  if (step !== 'generate' && step !== 'screen')
    throw new KeywrightError(
      'bad-input',
      `Unsupported moduli option "${step}".`,
      'Choose generate or screen.',
    );
  const [output, extra] = flags.operands;
  if (output === undefined) throw new KeywrightError('bad-input', 'No output file specified.');
  if (extra !== undefined) throw new KeywrightError('bad-input', 'Too many output files specified.');
  // Other modes do their work in place. This one wants every core.
  const command = { flags, context: { ...context, workers: new Workers(launchThread) } };
  await (step === 'generate' ? generate : screen)(command, output);
}
