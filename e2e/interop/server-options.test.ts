// The editor calls a line broken exactly when the real sshd passes over it.
import { expect, test } from 'vitest';
import { describeLine } from '../../src-main/core/authorized-keys/survey.ts';
import { lacksJudge, makeKey } from '../support/programs.ts';
import { testServer } from '../support/sshd.ts';

const OPTIONS = [
  ...[',Restrict,,PTY,', 'no-restrict', 'touch-required,no-verify-required', 'restrictpty', 'pty="x"'],
  ...['command=true', 'command="true"pty', 'command="true",command="true"', String.raw`command="true \\"`],
  ...['from="*",from="*"', 'principals="a"', 'tunnel="any",tunnel="2"', 'tunnel="x"'],
  ...['environment="1A=1",environment="1A="', 'environment="A-B=1"', 'environment="=1"'],
  ...[
    'expiry-time="20990101UTC"',
    'expiry-time="19700101Z"',
    'expiry-time="20990101",expiry-time="20000101"',
  ],
  ...[
    'permitopen="h/80",permitopen=":*",permitopen="[::1]:22"',
    'permitopen="h"',
    'permitopen="h:0"',
    'permitopen="::1:80"',
  ],
  ...['permitlisten="80",permitlisten="*",permitlisten="[::1]:*"', 'permitlisten="65536"'],
];

test.skipIf(lacksJudge())('sshd and the editor agree on which lines let a key in', async () => {
  const server = await testServer();
  const key = await makeKey(server.files.at('key'));
  const verdicts = { sshd: {}, editor: {} };
  for (const options of OPTIONS) {
    const text = `${options} ${server.files.read('key.pub').trim()}`;
    server.authorize(`${text}\n`);
    verdicts.sshd[options] = (await server.login(key)).status === 0;
    verdicts.editor[options] =
      describeLine({ number: 1, text }, BigInt(Date.now()) / 1000n).findings.length === 0;
  }
  expect(verdicts.editor).toEqual(verdicts.sshd);
  expect(Object.values(verdicts.sshd).filter(Boolean)).toHaveLength(7);
});
