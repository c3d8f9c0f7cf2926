import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { MAX_SERIAL, SerialCollector, type SerialRange } from './serial-set.ts';

const WIDTH = 40n;

function setOf(ranges: SerialRange[]) {
  const collector = new SerialCollector();
  for (const { first, last } of ranges) collector.add(first, last);
  return collector.finish();
}

test.each([1n, 2n ** 53n - 20n, MAX_SERIAL - WIDTH])(
  'union and difference hold the right serials from %s on',
  async (base) => {
    const serial = fc.bigInt(base, base + WIDTH);
    const range = fc.oneof(
      serial.map((only) => ({ first: only, last: only })),
      fc.tuple(serial, serial).map(([a, b]) => (a < b ? { first: a, last: b } : { first: b, last: a })),
    );
    const all = Array.from({ length: Number(WIDTH) + 1 }, (_, at) => base + BigInt(at));
    const within = (ranges: SerialRange[], at: bigint) =>
      ranges.some(({ first, last }) => first <= at && at <= last);
    const property = fc.property(
      fc.array(range, { maxLength: 6 }),
      fc.array(range, { maxLength: 6 }),
      (a, b) => {
        const cases = [
          [setOf(a).union(setOf(b)), all.filter((at) => within(a, at) || within(b, at))],
          [setOf(a).without(setOf(b)), all.filter((at) => within(a, at) && !within(b, at))],
        ] as const;
        for (const [set, expected] of cases) {
          expect(all.filter((at) => set.find(at))).toEqual(expected);
          expect(set.count()).toBe(BigInt(expected.length));
          expect(set.length).toBe(expected.filter((at) => !expected.includes(at - 1n)).length);
        }
      },
    );
    await fc.assert(property, { seed: 7, numRuns: 200 });
  },
);

test('every serial is one run, from which one can be taken', () => {
  const everything = setOf([{ first: 1n, last: MAX_SERIAL }]);
  expect([...everything.without(setOf([{ first: 2n ** 63n, last: 2n ** 63n }]))]).toEqual([
    { first: 1n, last: 2n ** 63n - 1n },
    { first: 2n ** 63n + 1n, last: MAX_SERIAL },
  ]);
});
