import { DEFAULT_MODULUS_BITS, MODULUS_BITS, SIEVE_MEGABYTES } from '../../../src-shared/moduli-rules.ts';
import { candidateLines, newSieve, randomStart, slotSpans } from '../../core/moduli/sieve.ts';
import { parseStartPoint } from '../../core/moduli/start-point.ts';
import { runSieve } from '../../services/moduli/run-sieve.ts';
import { replaceStreamed, type Write } from '../../storage/streamed-files.ts';
import type { Command } from '../command.ts';
import { print, warn } from '../output.ts';
import { progressReporter, readOptions } from './options.ts';

function startPoint(text: string | undefined, wantedBits: number | undefined): bigint {
  if (text === undefined) return randomStart(wantedBits ?? DEFAULT_MODULUS_BITS);
  const { start, bits } = parseStartPoint(text);
  if (bits !== (wantedBits ?? bits))
    warn(`The start point is q, and gives moduli 2q + 1 of ${bits} bits, not ${wantedBits}.`);
  return start;
}

export async function generate({ flags, context }: Command, output: string): Promise<void> {
  const options = readOptions(flags, 'generation', ['bits', 'start', 'memory']);
  const start = startPoint(options.text('start'), options.integer('bits', MODULUS_BITS));
  const sieve = newSieve(start, options.integer('memory', SIEVE_MEGABYTES) ?? SIEVE_MEGABYTES[1]);
  const report = progressReporter(flags);

  const controller = new AbortController();
  const { signal } = controller;
  let found = 0;
  const produce = async (write: Write): Promise<void> => {
    await runSieve(
      context.workers,
      { signal, progress: ({ label, fraction }) => report(label, fraction) },
      sieve,
    );
    for (const span of slotSpans(sieve)) {
      const { bytes, count } = candidateLines(sieve, span, context.now());
      write(bytes);
      found += count;
    }
  };
  // Ctrl-C first lets the unfinished file be removed, and then ends the command as it always does.
  for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => controller.abort(name));
  try {
    await (output === '-' ? produce(print) : replaceStreamed(output, produce));
  } finally {
    if (signal.aborted) process.kill(process.pid, signal.reason);
  }
  warn(`Found ${found} candidates`);
}
