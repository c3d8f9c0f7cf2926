// The editor calls a line broken exactly when the real sshd passes over it.
import { expect, test } from 'vitest';
import { formatOptionList } from '../../src-main/core/authorized-keys/option-list.ts';
import { writeKeyOptions } from '../../src-main/core/authorized-keys/options.ts';
import { describeLine } from '../../src-main/core/authorized-keys/survey.ts';
import { type KeyOptions, noKeyOptions } from '../../src-shared/authorized-key-rules.ts';
import { listeningServer } from '../support/listening-sshd.ts';
import { lacksJudge, makeKey, ok, sshKeygen } from '../support/programs.ts';
import { softToken } from '../support/soft-token.ts';
import { testServer } from '../support/sshd.ts';
import { lacksStockRig, stockEnv } from '../support/token-rigs.ts';

const OPTIONS = [
  ...[
    ',Restrict,,PTY,X11-forwarding,agent-forwarding,no-user-rc,',
    'no-restrict',
    'touch-required,no-verify-required',
    'restrictpty',
    'pty="x"',
  ],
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

const written = (change: Partial<KeyOptions>) =>
  formatOptionList(writeKeyOptions({ ...noKeyOptions(), ...change }));

// Agent forwarding and user-rc are left out: sshd would use the account's real ~/.ssh for both.
test('sshd enforces the forwarding options that the editor writes', async () => {
  const [server, target] = await Promise.all([testServer(), listeningServer()]);
  const key = await makeKey(server.files.at('key'));
  const destination = `${target.address}:${target.port}`;
  const forwards = async (change: Partial<KeyOptions>) => {
    server.authorize(`${written(change)} ${server.files.read('key.pub')}`);
    return (await server.login(key, { args: ['-W', destination], input: 'hello\n' })).stdout.startsWith(
      'SSH-2.0',
    );
  };
  expect(await forwards({ restrict: true, permitted: ['port-forwarding'], permitOpen: [destination] })).toBe(
    true,
  );
  expect(await forwards({ permitOpen: [`${target.address}:1`] })).toBe(false);
  expect(await forwards({ permitted: ['pty'] })).toBe(false);
  await target.stop();
});

test.skipIf(lacksStockRig() || lacksJudge())('sshd enforces the security-key options', async () => {
  const [server, token] = await Promise.all([testServer(), softToken()]);
  const [key, env] = [server.files.at('key'), stockEnv(token)];
  await ok(sshKeygen(['-t', 'ed25519-sk', '-O', 'no-touch-required', '-N', '', '-f', key], { env }));
  const statuses: number[] = [];
  for (const change of [{}, { noTouchRequired: true }, { noTouchRequired: true, verifyRequired: true }]) {
    server.authorize(`${written(change)} ${server.files.read('key.pub')}`);
    statuses.push((await server.login(key, { env })).status);
  }
  expect(statuses).toEqual([255, 0, 255]);
});
