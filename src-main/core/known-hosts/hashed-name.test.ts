import { expect, test } from 'vitest';
import { hashedName } from '../../../e2e/support/host-lines.ts';
import { viewed } from '../text/viewed.ts';
import { hashName, isOtherName, nameBlock, unhash } from './hashed-name.ts';

test('hashes are those of createHmac for names of every length, and no salt comes twice', () => {
  const salts = new Set<string>();
  for (let count = 0; count < 2500; count++) {
    const name = 'n'.repeat(count % 300);
    const field = hashName(name.toUpperCase());
    const salt = field.split('|')[2];
    expect(field).toBe(hashedName(name, Buffer.from(salt, 'base64')));
    expect(unhash(field, [`${name}x`, name])).toBe(name);
    expect(
      [name, 'other'].map((each) => isOtherName(viewed(Buffer.from(field)).view, 0, nameBlock(each))),
    ).toEqual([false, true]);
    salts.add(salt);
  }
  expect(salts.size).toBe(2500);
});

test('a damaged salt is never taken for another name’s', () => {
  const field = hashedName('web');
  for (let at = 1; at < 32; at++)
    expect(isOtherName(viewed(Buffer.from(field).fill('_', at, at + 1)).view, 0, nameBlock('other'))).toBe(
      false,
    );
});
