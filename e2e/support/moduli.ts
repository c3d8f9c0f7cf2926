// Start points that lie just before safe primes, so that a test finds some in moments.
import { readFileSync } from 'node:fs';

/** Some 700 candidates of 512 bits hold the first six usable safe primes after this q. */
export const START_512 = ((1n << 510n) + (5n << 500n) + 1n).toString(16);

const HEAD = `6${'A5C3'.repeat(126)}A`;

/** The third candidate from this q gives a safe prime of 2048 bits. */
export const START_2048 = `${HEAD}6007F9`;

/** What ssh-keygen 10.5's sieve left of the numbers from `START_2048` on. */
export const SSH_KEYGEN_CANDIDATES = ['6007F9', '60092B', '600B53', '600E71', '600F13']
  .map((tail) => `20261225040348 4 2 203277289 2046 0 ${HEAD}${tail}\n`)
  .join('');

/** The lines of a moduli file, without their timestamps. */
export function moduliIn(path: string): string[] {
  return readFileSync(path, 'utf8')
    .split('\n')
    .filter(Boolean)
    .map((line) => line.slice(15));
}
