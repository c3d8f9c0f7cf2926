import { execFileSync } from 'node:child_process';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { shellCommand } from './shell-quote.ts';

test('a real shell gets back exactly the words that went in', async () => {
  const word = fc.string({ unit: fc.constantFrom(...'a=~$`\\"\'*?;&|<>(){}[]!# \t\né-') });
  const words = await fc.sample(word, { seed: 1, numRuns: 500 });
  expect(
    execFileSync('sh', ['-c', shellCommand('printf', '%s\\0', words)], { encoding: 'utf8' }).split('\0'),
  ).toEqual([...words, '']);
});

test('only a path’s leading ~ expands', () => {
  expect(shellCommand('ls', { path: '~/my keys' }, '~/literal', false, [undefined, '-l'])).toBe(
    "ls ~/'my keys' '~/literal' -l",
  );
});
