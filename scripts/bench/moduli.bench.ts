import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { moduliIn, START_2048 } from '../../e2e/support/moduli.ts';
import { keygen, ok } from '../../e2e/support/programs.ts';
import { scratch } from '../../e2e/support/scratch.ts';
import { type Benchmark, compare, ours, theirs } from './harness.ts';

const SCREENED_LINES = 2000;

function requireSame(what: string, a: unknown[], b: unknown[]): void {
  if (a.length === 0 || a.join() !== b.join()) throw new Error(`The two tools’ ${what} differ.`);
}

/** A file of candidates is a gigabyte long. */
function firstCandidates(path: string): string[] {
  const { stdout } = spawnSync('head', ['-n', '1000', path], { encoding: 'utf8' });
  return stdout.match(/\w+$/gm) ?? [];
}

export const benchmarks: Benchmark[] = [
  {
    name: 'moduli-screen',
    async run() {
      const files = scratch();
      await ok(
        keygen(['-M', 'generate', '-O', 'memory=8', '-O', `start=${START_2048}`, files.at('candidates')]),
      );
      const args = ['-M', 'screen', '-O', `lines=${SCREENED_LINES}`, '-f', files.at('candidates')];
      const figure = await compare({
        title: `Screen ${SCREENED_LINES} candidates of 2048 bits, with 100 tests`,
        limit: 0.65,
        runs: 1,
        ours: ours(...args, files.at('ours')),
        theirs: theirs(...args, files.at('theirs')),
        agree: () => requireSame('primes', moduliIn(files.at('ours')), moduliIn(files.at('theirs'))),
      });
      return [figure];
    },
  },
  {
    name: 'moduli-generate',
    slow: true,
    async run() {
      const files = scratch();
      const args = ['-M', 'generate', '-O', 'bits=2048', '-O', `start=${START_2048}`];
      const figure = await compare({
        title: 'Generate candidates of 2048 bits, over the same range to the same depth',
        limit: 0.75,
        runs: 1,
        ours: ours(...args, files.at('ours')),
        theirs: theirs(...args, files.at('theirs')),
        agree: () =>
          requireSame('candidates', firstCandidates(files.at('ours')), firstCandidates(files.at('theirs'))),
      });
      rmSync(files.dir, { recursive: true });
      return [figure];
    },
  },
];
