import { expect, it } from 'vitest';
import { splitPrincipals } from '../../../src-shared/certificate-rules.ts';
import { formatCsv } from '../text/csv.ts';
import { listEntries } from './key-list.ts';
import { readRoster } from './roster.ts';

const KEY = 'ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIA1MPLpCGJCz8gFXABWuVbZ1RJwiq3kNRTz8KMhMQv4a';

it.each([
  ['headings', Buffer.from(`key,identity,principals\n${KEY},Zoë,"root, deploy"\n`)],
  ['no headings', Buffer.from(`${KEY},Zoë,"root,deploy"`)],
  ['the key last', Buffer.from(`Zoë\troot, deploy\t${KEY}\n`)],
  ['other columns', Buffer.from(`Notes,Principals,Name,Public key\nx,"root,\ndeploy",Zoë,${KEY}\n`)],
  [
    'a title and empty rows',
    Buffer.from(`Team,,\n,,\nKey, Identity, Principals\n\n${KEY}, Zoë, "root, deploy"\n,,\n`),
  ],
  [
    'Excel in Europe',
    Buffer.from(`sep=;\r\nkey;identity;principals\r\n${KEY};Zoë;root, deploy\r\n`, 'latin1'),
  ],
  ['UTF-16', Buffer.from(`\ufeffkey\tidentity\tprincipals\r\n${KEY}\tZoë\t"root, deploy"\r\n`, 'utf16le')],
])('reads a table with %s', (_name, bytes) => {
  for (const declared of [true, false]) {
    const rows = readRoster(bytes, declared)?.map(({ key, identity, principals, problem }) => [
      key,
      identity,
      splitPrincipals(principals),
      problem,
    ]);
    expect(rows).toEqual([[KEY, 'Zoë', ['root', 'deploy'], undefined]]);
  }
});

it('names the row whose principals spill over, or whose quote never closes', () => {
  expect(readRoster(Buffer.from(`key,identity,principals\n\n${KEY},ann,root, deploy\n`), true)).toMatchObject(
    [{ row: 3, problem: expect.stringContaining('quotes') }],
  );
  expect(() => readRoster(Buffer.from(`key,identity,principals\n${KEY},ann,"root\n`), true)).toThrow('row 2');
});

// In quadratic time, the brackets would outlast the limit for a hang.
it('reads past a long heading of brackets, and past blank rows without end', () => {
  const table = `${'('.repeat(400_000)},key,identity\n,${KEY},ann\n${',\n\n'.repeat(50_000)}`;
  expect(readRoster(Buffer.from(table), true)).toMatchObject([{ row: 2, key: KEY, identity: 'ann' }]);
});

it('refuses a table far longer than a batch', () => {
  const table = `key,identity\n${'a,b\n'.repeat(50_000)}`;
  expect(() => readRoster(Buffer.from(table), true)).toThrow('over 20,000 rows');
});

it('keeps a bad first row in sight', () => {
  expect(readRoster(Buffer.from(`oops,bob,bob\n${KEY},ann,ann\n`), true)).toHaveLength(2);
});

it.each([`${KEY} Doe, Ann, laptop`, `no-pty,no-user-rc,restrict ${KEY}`, KEY.replace(' ', '\t')])(
  'takes %s for no table',
  (line) => {
    expect(readRoster(Buffer.from(line), false)).toBeUndefined();
  },
);

it('names the bad line of a list, and reads the rest', async () => {
  const entries = [];
  for await (const entry of listEntries(Buffer.from(`${KEY} a\n\n${KEY.slice(0, -8)} b\n${KEY} c\n`)))
    entries.push(entry);
  expect(entries).toMatchObject([
    { found: { comment: 'a' } },
    { line: 3, problem: expect.any(String) },
    { found: { comment: 'c' } },
  ]);
});

it('writes CSV cells that stay text', () => {
  expect(formatCsv(['a'], [['=cmd|x'], [' @x'], ['a;=1'], ['18446744073709551615'], ['7']]).toString()).toBe(
    `\ufeffa\r\n'=cmd|x\r\n' @x\r\n"a;=1"\r\n'18446744073709551615\r\n7\r\n`,
  );
});
