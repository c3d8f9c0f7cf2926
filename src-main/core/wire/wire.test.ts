import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeBase64 } from './base64.ts';
import { bitLength, fromBigInt, toBigInt } from './integers.ts';
import { Reader } from './reader.ts';
import { Writer } from './writer.ts';

const reader = (hex: string) => new Reader(Buffer.from(hex, 'hex'), 'the test data');

// RFC 4251, section 5.
test.each([
  [0n, '00000000'],
  [0x9a378f9b2e332a7n, '0000000809a378f9b2e332a7'],
  [0x80n, '000000020080'],
])('the mpint %d is written and read as the RFC shows', (value, hex) => {
  expect(new Writer().mpint(fromBigInt(value)).finish().toString('hex')).toBe(hex);
  expect(toBigInt(reader(hex).mpint())).toBe(value);
});

test('an mpint may have spare zeros, but no sign', () => {
  expect(reader('00000003000001').mpint()).toEqual(Buffer.of(1));
  expect(() => reader('00000002edcc').mpint()).toThrow('negative');
});

test('a reader can’t see past its bytes, whatever a length says', () => {
  expect(() => reader('ffffffff00').string()).toThrow('the test data ends too early');
  expect(() => reader('000000020000ffff').nested().uint32()).toThrow('ends too early');
  expect(() => reader('00').finish()).toThrow('left over');
  expect(() => reader('000000026100').text()).toThrow('NUL');
});

test('what is written is read back, across the writer’s growing', async () => {
  const item = fc.tuple(
    fc.uint8Array({ maxLength: 700, size: 'max' }),
    fc.bigInt(0n, 2n ** 64n - 1n),
    fc.bigInt(0n, 2n ** 600n),
  );
  await fc.assert(
    fc.property(fc.array(item), (items) => {
      const writer = new Writer();
      for (const [bytes, serial, big] of items) writer.string(bytes).uint64(serial).mpint(fromBigInt(big));
      const read = new Reader(writer.finish(), 'the test data');
      expect(items.map(() => [new Uint8Array(read.string()), read.uint64(), toBigInt(read.mpint())])).toEqual(
        items,
      );
      expect(items.map(([, , big]) => bitLength(fromBigInt(big)))).toEqual(
        items.map(([, , big]) => (big ? big.toString(2).length : 0)),
      );
    }),
    { seed: 1, numRuns: 50 },
  );
});

test.each(['YQ', 'YQ=', 'Y Q==', 'YR==', 'YQ==YQ==', '-_-_'])('%s is not taken for base64', (text) => {
  expect(decodeBase64(text)).toBeUndefined();
});
