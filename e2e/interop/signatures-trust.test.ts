// One table of allowed signers files, each put to both tools.
import { beforeAll, describe, expect, test } from 'vitest';
import { keygen, lacksJudge, makeKey, ok, sshKeygen } from '../support/programs.ts';
import { scratch } from '../support/scratch.ts';

const files = scratch();
const cwd = files.dir;
const input = 'the message\n';

const CERTIFICATES = {
  cert: ['-n', 'al@x,bo@x,cy@y', '-z', '7'],
  old: ['-n', 'al@x', '-V', '20200101Z:20210101Z'],
  host: ['-n', 'al@x', '-h'],
  nameless: [],
  starred: ['-n', '*@x'],
};

beforeAll(async () => {
  for (const name of ['KEY', 'OTHER', 'CA']) await makeKey(files.at(name));
  const sign = async (name: string, key: string) =>
    files.write(`${name}.sig`, await ok(sshKeygen(['-Y', 'sign', '-n', 'file', '-f', key], { cwd, input })));
  await sign('plain', 'KEY');
  for (const [name, flags] of Object.entries(CERTIFICATES).reverse()) {
    await ok(sshKeygen(['-s', 'CA', '-I', 'the id', ...flags, 'KEY.pub'], { cwd }));
    await sign(name, 'KEY-cert.pub');
  }
  files.write('CERT.pub', files.read('KEY-cert.pub'));
  const specs = {
    key: files.read('KEY.pub'),
    ca: files.read('CA.pub'),
    serial: 'serial: 7',
    other: 'serial: 8',
  };
  for (const [name, spec] of Object.entries(specs))
    await ok(sshKeygen(['-k', '-f', `${name}.krl`, '-s', 'CA.pub', '-'], { cwd, input: spec }));
  files.write('cut.krl', files.bytes('other.krl').subarray(0, -3));
  files.write('junk', 'not a key\n');
  files.write('empty', '');
});

type Case = [good: boolean, lines: string, more?: { as?: string; sig?: string; at?: string; r?: string }];

const CASES: Case[] = [
  [true, '# people\n\n  bo@x,al@x\tKEY a comment\r'],
  [true, '*@x,!bo@x KEY'],
  [false, '*@x,!al@x KEY'],
  [false, 'AL@x KEY\nal@x OTHER'],
  [true, '"Al Ø,b?" KEY', { as: 'Al Ø' }],
  [true, 'bo@x,,al@x KEY'],
  [false, 'bo@x, al@x KEY'],
  [false, 'KEY'],
  [true, 'al@x NAMESPACES="git,f*" KEY'],
  [false, 'al@x namespaces="*,!file" KEY'],
  [false, 'al@x namespaces="" KEY'],
  [false, 'al@x namespaces=file KEY'],
  [false, 'al@x namespaces="file", KEY'],
  [false, 'al@x namespaces="file",namespaces="file" KEY'],
  [false, 'al@x no-touch-required KEY'],
  [true, 'al@x unknown KEY\n"open KEY\nal@x KEY'],
  [true, 'al@x KEY\nal@x unknown KEY'],
  [true, 'git@x namespaces="git" KEY\nal@x KEY'],
  [false, 'al@x valid-before="20200101" KEY'],
  [true, 'al@x valid-before="20200101Z" KEY', { at: '20200101Z' }],
  [false, 'al@x valid-before="20200101Z" KEY', { at: '20200101000001Z' }],
  [true, 'al@x valid-after="202007011200" KEY', { at: '20200701120000' }],
  [false, 'al@x valid-after="202007011200" KEY', { at: '202007011030Z' }],
  [false, 'al@x valid-after="20200101",valid-before="20200101" KEY', { at: '20200101' }],
  [false, 'al@x valid-after="2020-01-01" KEY'],
  [true, 'old@x valid-before="20200101" KEY\nal@x valid-after="20200101" KEY'],
  [false, 'al@x cert-authority KEY'],
  [true, '*@x,cy@y cert-authority CA', { sig: 'cert' }],
  [false, '*,!al@x cert-authority CA', { sig: 'cert' }],
  [false, 'di@x cert-authority CA\n* cert-authority CA', { sig: 'cert', as: 'di@x' }],
  [false, 'al@x CA\nal@x KEY', { sig: 'cert' }],
  [true, 'di@x CERT', { sig: 'cert', as: 'di@x' }],
  [false, '* cert-authority,namespaces="git" CA', { sig: 'cert' }],
  [false, '* cert-authority CA', { sig: 'old', at: '20210101Z' }],
  [true, '* cert-authority CA', { sig: 'old', at: '20200101Z' }],
  [false, '* cert-authority CA', { sig: 'host' }],
  [false, '* cert-authority CA', { sig: 'nameless' }],
  [false, '* cert-authority CA', { sig: 'starred' }],
  ...['OTHER.pub', 'other.krl', 'empty'].map((r): Case => [true, 'al@x KEY', { r }]),
  ...['KEY.pub', 'key.krl', 'cut.krl', 'junk', 'missing', '.'].map((r): Case => [false, 'al@x KEY', { r }]),
  [true, '* cert-authority CA', { sig: 'cert', r: 'other.krl' }],
  ...['KEY.pub', 'CA.pub', 'ca.krl', 'serial.krl'].map(
    (r): Case => [false, '* cert-authority CA', { sig: 'cert', r }],
  ),
];

describe.skipIf(lacksJudge())('allowed signers', () => {
  test.each(CASES.map((each, index) => [...each.slice(0, 2), each[2] ?? {}, index]))(
    'is %s for %j %j',
    async (good, lines, { as = 'al@x', sig = 'plain', at, r }, index) => {
      const text = lines.replace(/KEY|OTHER|CERT|CA\b/g, (name) =>
        files.read(`${name}.pub`).split(' ', 2).join(' '),
      );
      const allowed = ['-f', files.write(`allowed-${index}`, `${text}\n`)];
      const signature = ['-s', `${sig}.sig`, ...(at ? [`-Overify-time=${at}`] : [])];
      const commands = [
        ['verify', ...allowed, ...signature, '-n', 'file', '-I', as, ...(r ? ['-r', r] : [])],
        ...(r ? [] : [['find-principals', ...allowed, ...signature]]),
        ...(r || at || sig !== 'plain' ? [] : [['match-principals', ...allowed, '-I', as]]),
      ];
      const answers = (tool: typeof keygen) =>
        Promise.all(
          commands.map(async (args) => {
            const { status, stdout } = await tool(['-Y', ...args], {
              cwd,
              input,
              env: { TZ: 'Europe/Berlin' },
            });
            return { operation: args[0], status, stdout };
          }),
        );
      const theirs = await answers(sshKeygen);
      expect(theirs[0].status === 0).toBe(good);
      expect(await answers(keygen)).toEqual(theirs);
    },
  );
});
