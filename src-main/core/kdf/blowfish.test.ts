import { hash } from 'node:crypto';
import { expect, test } from 'vitest';
import { compiledBlowfish, plainBlowfish, STATE_WORDS } from './blowfish.ts';

test('the compiled loop leaves both lanes as the plain one does', () => {
  const [compiled, plain] = [compiledBlowfish(), plainBlowfish()].map(({ lanes, chain }) => {
    let drawn = 0;
    for (const words of lanes.flatMap(Object.values))
      words.set(words.map(() => hash('sha1', `${drawn++}`, 'buffer').readInt32BE()));
    chain(STATE_WORDS / 2, true);
    chain(64, false);
    chain(1, true);
    return lanes;
  });
  expect(compiled).toEqual(plain);
  expect(plain[0].block).not.toEqual(plain[1].block);
});
