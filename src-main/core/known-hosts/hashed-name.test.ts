import { expect, test } from 'vitest';
import { hashedName } from '../../../e2e/support/host-lines.ts';
import { hashName, otherNameTest, unhash, viewOf } from './hashed-name.ts';

const isOther = (field: Buffer, name: string) => otherNameTest(name)(viewOf(field), 0);

test('hashes are those of createHmac for names of every length, and no salt comes twice', () => {
  const salts = new Set<string>();
  for (let count = 0; count < 2500; count++) {
    const name = 'n'.repeat(count % 300);
    const field = hashName(name.toUpperCase());
    const salt = field.split('|')[2];
    expect(field).toBe(hashedName(name, Buffer.from(salt, 'base64')));
    expect(unhash(field, [`${name}x`, name])).toBe(name);
    expect(isOther(Buffer.from(field), name)).toBe(false);
    salts.add(salt);
  }
  expect(salts.size).toBe(2500);
});

test('a damaged or cut-off salt is never taken for another name’s', () => {
  const field = hashedName('web');
  expect(isOther(Buffer.from(field), 'other')).toBe(true);
  for (let at = 1; at < 32; at++) {
    expect(isOther(Buffer.from(field).fill('_', at, at + 1), 'other')).toBe(false);
    expect(isOther(Buffer.from(field.slice(0, at)), 'other')).toBe(false);
  }
});
