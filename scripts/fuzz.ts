// Coverage-guided fuzzing of the project's parsers: npm run fuzz -- [--seconds N] [TARGET...]
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { Worker } from 'node:worker_threads';
import { buildEngine } from './fuzz/instrument.ts';
import { MAX_INPUT } from './fuzz/mutate.ts';
import { makeSeeds } from './fuzz/seeds.ts';
import { ensureOpenSsh } from './setup/openssh.ts';
import { ROOT } from './setup/run.ts';
import { ensurePackages, PEER_PACKAGES } from './setup/system-packages.ts';

/** By the clock, and so far above the engine's limit on processor time, since the machine may be busy. */
const HANG_MS = 120_000;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { seconds: { type: 'string', default: '600' } },
});
// Real programs make the seeds.
ensurePackages(PEER_PACKAGES, 'optional');
ensureOpenSsh();
const kept = join(ROOT, 'node_modules', '.cache', 'keywright-fuzz');
const work = mkdtempSync(join(tmpdir(), 'kw-fuzz-'));
process.env.KEYWRIGHT_TEST_ROOT = work;

function report(target: string, what: string, input: Uint8Array): void {
  const path = join(mkdtempSync(join(kept, `finding-${target}-`)), 'input');
  writeFileSync(path, input);
  console.log(`${target}: ${what}\n  input: ${path}`);
  process.exitCode = 1;
}

/** Runs one target in a thread, whose current input is shared so that it outlives a hang or a crash. */
function fuzz(engine: string, target: string, seeds: Buffer[]): Promise<void> {
  const state = new Uint32Array(new SharedArrayBuffer(8));
  const current = new Uint8Array(new SharedArrayBuffer(MAX_INPUT));
  const corpus = join(kept, target);
  mkdirSync(corpus, { recursive: true });
  const worker = new Worker(engine, {
    workerData: { target, seeds, corpus, state, current, seconds: Number(values.seconds) },
    resourceLimits: { maxOldGenerationSizeMb: 256 },
  });
  const stopped = (what: string): void => report(target, what, current.slice(0, state[1]));
  let runs = -1;
  const watchdog = setInterval(() => {
    if (state[0] === runs) void worker.terminate().then(() => stopped('hangs'));
    runs = state[0];
  }, HANG_MS);
  worker.on('error', (error) => stopped(`crashed: ${error.stack}`));
  worker.on('message', ({ finding, input, summary }) =>
    summary ? console.log(`${target}: ${summary}`) : report(target, finding, input),
  );
  return new Promise((resolve) => worker.on('exit', () => resolve(clearInterval(watchdog))));
}

try {
  const [engine, seeds] = await Promise.all([buildEngine(work), makeSeeds()]);
  const targets = positionals.length > 0 ? positionals : Object.keys(seeds);
  if (targets.some((target) => !seeds[target]))
    throw new Error(`The targets are: ${Object.keys(seeds).join(', ')}.`);
  const waiting = targets.values();
  const lane = async (): Promise<void> => {
    for (const target of waiting) await fuzz(engine, target, seeds[target]);
  };
  await Promise.all(Array.from({ length: availableParallelism() }, lane));
} finally {
  rmSync(work, { recursive: true, force: true });
}
