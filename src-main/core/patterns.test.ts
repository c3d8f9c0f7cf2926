import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { matchesPattern, matchHostList, matchPatternList } from './patterns.ts';

test('a pattern matches what the equivalent regular expression does', async () => {
  const textOf = (...units: string[]): fc.Arbitrary<string> =>
    fc.string({ unit: fc.constantFrom(...units), maxLength: 7 });
  await fc.assert(
    fc.property(textOf('a', 'b'), textOf('a', 'b', '*', '?'), (text, pattern) => {
      const expression = new RegExp(`^${pattern.replaceAll('?', '.').replaceAll('*', '.*')}$`);
      expect(matchesPattern(text, pattern)).toBe(expression.test(text));
    }),
    { seed: 1, numRuns: 3000 },
  );
});

test('many stars cause no backtracking', () => {
  expect(matchesPattern('a'.repeat(5000), `${'*a'.repeat(200)}*b*`)).toBe(false);
});

test('a long piece with question marks is found without trying it at each place', () => {
  const pattern = `*${'a?'.repeat(15_000)}b*`;
  expect(['', 'b'].map((end) => matchesPattern('a'.repeat(60_000) + end, pattern))).toEqual([false, true]);
});

test('a negation overrules the list, wherever it stands, and never matches by itself', () => {
  expect(matchPatternList('bad.org', '*.org,!bad.*')).toBe('negated');
  expect(matchPatternList('bad.org', ['!bad.*', '*.org'])).toBe('negated');
  expect(matchPatternList('good.org', '!bad.*,*.org')).toBe('match');
  expect(matchPatternList('good.org', '!bad.*')).toBe('none');
});

test('only host names ignore letter case, and only that of ASCII', () => {
  expect(matchPatternList('Alice', 'alice')).toBe('none');
  expect(matchHostList('[Web.ORG]:22', '[wEb.*]:22')).toBe('match');
  expect(matchHostList('É', 'é')).toBe('none');
});
