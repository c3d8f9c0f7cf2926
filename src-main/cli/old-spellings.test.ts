import { expect, test } from 'vitest';
import { translateOldSpellings } from './old-spellings.ts';

const translate = (command: string) => translateOldSpellings(command.split(' ')).join(' ');

test.each([
  ['-b 2048 -vG out -M 8 -S AB', '-M generate -O bits=2048 -O memory=8 -O start=AB -v -- out'],
  [
    '-K ck -a 4 -W2 -J 5 -j 6 -f in -T -out',
    '-M screen -O prime-tests=4 -O generator=2 -O lines=5 -O start-line=6 -O checkpoint=ck -f in -- -out',
  ],
])('%s is respelled', (old, today) => {
  expect(translate(old)).toBe(today);
});

test.each([
  '-C -G -f key',
  '-K',
  '-K -a 4',
  '-M screen -f in out',
  '-s ca.pub -I id -U 1',
  '-U -D lib.so -f key',
  '-x',
])('%s is left alone', (command) => expect(translate(command)).toBe(command));

test.each(['-D 0', '-U 1 -f key', '-U0', '-f key -U 0:45'])('%s gets a pointer to PKCS#11', (command) => {
  expect(() => translate(command)).toThrow('PKCS#11');
});
