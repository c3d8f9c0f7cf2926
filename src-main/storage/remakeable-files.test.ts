import { mkdirSync, readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratch } from '../../e2e/support/scratch.ts';
import { writeFiles } from './remakeable-files.ts';

const write = (path: string, text: string) => ({
  path,
  content: Buffer.from(text),
  over: 'anything' as const,
});

test('of many writes to one file, under any spelling, the last wins', async () => {
  const files = scratch();
  files.write('one', 'old', 0o640);
  await writeFiles(
    Array.from({ length: 100 }, (_, n) => write(`${files.dir}/${'./'.repeat(n % 3)}one`, `${n}`)),
  );
  expect([readdirSync(files.dir), files.read('one'), files.mode('one')]).toEqual([['one'], '99', 0o640]);
});

test('every file before a failure is written, and none after it', async () => {
  const files = scratch();
  const names = Array.from({ length: 100 }, (_, n) => `${100 + n}`);
  mkdirSync(files.at('170'));
  await expect(writeFiles(names.map((name) => write(files.at(name), name)))).rejects.toThrow(
    '170: It is not a regular file.',
  );
  expect(readdirSync(files.dir).sort()).toEqual(names.slice(0, 71));
  expect(names.slice(0, 70).map(files.read)).toEqual(names.slice(0, 70));
});
