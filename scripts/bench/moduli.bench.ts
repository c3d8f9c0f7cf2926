import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { moduliIn, START_2048 } from '../../e2e/support/moduli.ts';
import { keygen, ok } from '../../e2e/support/programs.ts';
import { scratch } from '../../e2e/support/scratch.ts';
import type { Benchmark } from './harness.ts';
import { compared, comparedAndGrown, type Trial } from './workload.ts';

const SCREENED_LINES = 1000;

function requireSame(what: string, a: unknown[], b: unknown[]): void {
  if (a.length === 0 || a.join() !== b.join()) throw new Error(`The two tools’ ${what} differ.`);
}

/** A file of candidates is a gigabyte long. */
function firstCandidates(path: string): string[] {
  const { stdout } = spawnSync('head', ['-n', '1000', path], { encoding: 'utf8' });
  return stdout.match(/\w+$/gm) ?? [];
}

async function screening(scale: number): Promise<Trial> {
  const files = scratch();
  await ok(keygen(['-M', 'generate', '-O', 'memory=8', '-O', `start=${START_2048}`, files.at('candidates')]));
  const lines = `lines=${scale * SCREENED_LINES}`;
  return {
    args: (side) => ['-M', 'screen', '-O', lines, '-f', files.at('candidates'), files.at(side)],
    before: (side) => rmSync(files.at(side), { force: true }),
    agree: () => requireSame('primes', moduliIn(files.at('ours')), moduliIn(files.at('theirs'))),
  };
}

/** Both sieve the same range to the same depth. */
async function sieving(): Promise<Trial> {
  const files = scratch();
  return {
    args: (side) => ['-M', 'generate', '-O', 'bits=2048', '-O', `start=${START_2048}`, files.at(side)],
    before: (side) => rmSync(files.at(side), { force: true }),
    agree: () =>
      requireSame('candidates', firstCandidates(files.at('ours')), firstCandidates(files.at('theirs'))),
  };
}

export const benchmarks: Benchmark[] = [
  ...comparedAndGrown({
    name: 'screen',
    title: '-M screen, 1,000 candidates of 2048 bits',
    limit: 0.65,
    runs: 1,
    prepare: screening,
  }),
  compared({
    name: 'sieve',
    title: '-M generate, 2048 bits',
    limit: 0.75,
    runs: 1,
    slow: true,
    prepare: sieving,
  }),
];
