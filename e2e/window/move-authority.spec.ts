import { mkdirSync, readdirSync } from 'node:fs';
import { adoptAuthority, ask, choose, planAndApply } from '../support/certificates.ts';
import { makeKey, ok, sshKeygen } from '../support/programs.ts';
import { scratch } from '../support/scratch.ts';
import { expect, test } from '../support/window-test.ts';

const SECRET = 'for the road';

test('a CA travels only under a passphrase, and only its own key comes in with a backup', async ({
  launch,
  ssh,
}) => {
  const stick = scratch();
  ssh.write('config', '');
  await makeKey(ssh.at('ca'));
  const app = await launch();
  const authority = await adoptAuthority(app, 'ca');
  await app.willPick(stick.dir);
  const move = { authority, folder: (await ask(app, 'files.pickFolder', { title: '' })).id };
  const refusal = async (passphrase: string) =>
    (await app.request('certificates.planMove', { ...move, passphrase })).failure?.message;
  expect(await refusal('')).toContain('without a passphrase');
  await planAndApply(app, 'certificates.planMove', { ...move, passphrase: SECRET });
  expect(await app.confirmations()).toEqual([expect.stringContaining('Copy the private key of Team CA')]);
  expect(readdirSync(stick.dir).sort()).toEqual(['ca', 'ca-ledger.json', 'ca.pub']);
  expect(await ok(sshKeygen(['-y', '-P', SECRET, '-f', stick.at('ca')]))).toBe(ssh.read('ca.pub'));
  expect((await sshKeygen(['-y', '-P', '', '-f', stick.at('ca')])).status).not.toBe(0);
  expect(await refusal(SECRET)).toContain('ca-ledger.json');

  const other = await launch({ home: scratch() });
  const imported = async (here: typeof app, name: string) => {
    const [file] = await choose(here, stick.write(`${name}-ledger.json`, stick.read('ca-ledger.json')));
    return (await ask(here, 'certificates.planRestore', { file })).files.map(({ path }) => path);
  };
  await makeKey(stick.at('stranger'));
  stick.write('notes', 'no key');
  mkdirSync(stick.at('folder'));
  for (const name of ['stranger', 'notes', 'folder', 'nothing'])
    expect(await imported(other, name)).toEqual([]);
  expect(await imported(app, 'ca')).toEqual([]);
  other.ssh.write('ca', 'something else');
  expect(await imported(other, 'ca')).toEqual([other.ssh.at('ca_2'), other.ssh.at('ca_2.pub')]);
});
