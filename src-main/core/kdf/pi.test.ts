import { expect, test } from 'vitest';
import { toBigInt } from '../wire/integers.ts';
import { PI_FRACTION } from './pi.ts';

test('the table is the fraction of pi, by Machin’s formula', () => {
  const spare = 64n;
  const one = 1n << (BigInt(PI_FRACTION.length * 8) + spare);
  const arctanOfInverse = (x: bigint) => {
    let sum = 0n;
    for (let power = one / x, k = 1n; power !== 0n; power /= -x * x, k += 2n) sum += power / k;
    return sum;
  };
  expect(toBigInt(PI_FRACTION)).toBe(
    (16n * arctanOfInverse(5n) - 4n * arctanOfInverse(239n) - 3n * one) >> spare,
  );
  expect(PI_FRACTION.length).toBe((18 + 4 * 256) * 4);
});
