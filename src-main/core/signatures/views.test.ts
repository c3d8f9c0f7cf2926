import { expect, test } from 'vitest';
import { parseSignerLine } from './allowed-signers.ts';
import { allowedSignerRow } from './views.ts';

test('a key shows as retired from the very second in which it was', () => {
  const key = Buffer.concat([
    Buffer.from('\0\0\0\x0bssh-ed25519\0\0\0\x20'),
    Buffer.alloc(32, 0x66).fill(0x58, 0, 1),
  ]);
  const text = `ann valid-before="19700101000140Z" ssh-ed25519 ${key.toString('base64')}`;
  const line = { number: 1, text, ...parseSignerLine(text) };
  expect([99n, 100n, 101n].map((at) => allowedSignerRow(line, at).state)).toEqual([
    'trusted',
    'expired',
    'expired',
  ]);
});
