// The page is treated as taken over.
import { readdirSync } from 'node:fs';
import { makeKey } from '../support/programs.ts';
import { scratch } from '../support/scratch.ts';
import { expect, test } from '../support/window-test.ts';

test('the page can’t reach Node, the network, or a file', async ({ launch }) => {
  const secret = scratch().write('secret.js', 'window.leaked = true');
  const app = await launch();
  const { page, electron } = app;
  await expect(page.getByText('No SSH keys yet')).toBeVisible();

  expect(
    await page.evaluate(() =>
      ['require', 'process', 'Buffer', 'module', 'global'].filter((name) => name in window),
    ),
  ).toEqual([]);
  expect(await page.evaluate(() => Object.keys(window.keywright))).toEqual([
    'requests',
    'dropped',
    'onEvent',
  ]);
  expect(await page.evaluate(() => 'files.fromDrop' in window.keywright.requests)).toBe(false);
  expect(await page.evaluate((path) => window.keywright.dropped([new File([], path)]), secret)).toEqual({
    ok: true,
    value: [],
  });

  const addresses = [
    `file://${secret}`,
    `keywright://app/${'..%2f'.repeat(12)}${secret.slice(1)}`,
    'keywright://app/../preload.cjs',
  ];
  for (const address of addresses) {
    const reached = await page.evaluate(async (src) => {
      const script = Object.assign(document.createElement('script'), { src });
      const loaded = new Promise((resolve) =>
        Object.assign(script, { onload: () => resolve(true), onerror: () => resolve(false) }),
      );
      document.head.append(script);
      return [await loaded, await fetch(src).then(Boolean, () => false)];
    }, address);
    expect(reached, address).toEqual([false, false]);
  }
  const ranInline = await page.evaluate(() => {
    document.head.append(Object.assign(document.createElement('script'), { text: 'window.leaked = true' }));
    return 'leaked' in window;
  });
  expect(ranInline).toBe(false);
  expect(
    await page.evaluate(() =>
      navigator.clipboard.readText().then(
        () => 'read',
        (error) => error.name,
      ),
    ),
  ).toBe('NotAllowedError');

  await page.evaluate(() => {
    window.open('keywright://app/index.html');
    location.href = 'keywright://app/main.js';
  });
  await app.request('keys.folders', {});
  const windows = await electron.evaluate(({ BrowserWindow }) =>
    BrowserWindow.getAllWindows().map(({ webContents }) => [
      webContents.getURL(),
      webContents.getLastWebPreferences().sandbox,
    ]),
  );
  expect(windows).toEqual([['keywright://app/index.html', true]]);
  // Each refusal above is logged, as it should be.
  app.errors.length = 0;
});

test('requests give no private bytes, and take no paths', async ({ launch, ssh, home }) => {
  ssh.write('config', '');
  await makeKey(ssh.at('key'));
  const outside = await makeKey(home.at('outside'));
  const app = await launch();
  const [row] = (await app.request('keys.list', { search: '', offset: 0, limit: 10 })).value.rows;
  const [folder] = (await app.request('keys.folders', {})).value;
  const protection = { passphrase: 'never shown', rounds: 1, cipher: 'aes256-ctr' };

  const answers = [];
  for (const [name, input] of [
    ['keys.detail', {}],
    ['keys.planPassphrase', protection],
    ['keys.planComment', { comment: 'x' }],
    ['keys.planPublicFile', {}],
    ['keys.planRename', { name: 'other' }],
    ['keys.planDelete', { forGood: true }],
  ] as const) {
    answers.push(await app.request(name, { key: row.id, ...input }));
    for (const key of [outside, '../outside', folder.id]) {
      expect(await app.request(name, { key, ...input }), name).toMatchObject({
        failure: { code: 'not-allowed' },
      });
    }
  }
  expect(answers.map(({ ok }) => ok)).not.toContain(false);
  const seen =
    JSON.stringify(answers, (_key, value) => (typeof value === 'bigint' ? '' : value)) +
    (await app.page.content());
  const file = Buffer.from(ssh.read('key').replace(/-----.*-----/g, ''), 'base64');
  const seed = file.subarray(161, 193);
  // The seed lies between two copies of the public key.
  expect(file.subarray(125, 157)).toEqual(file.subarray(193, 225));
  for (const secret of [
    ssh.read('key').split('\n')[4],
    seed.toString('hex'),
    [...seed].join(),
    'never shown',
  ])
    expect(seen).not.toContain(secret);

  const newKey = {
    folder: folder.id,
    type: 'ed25519',
    bits: 256,
    comment: '',
    format: 'openssh',
    ...protection,
  };
  for (const name of ['../escape', '/tmp/escape', 'authorized_keys', 'a\0b']) {
    expect(await app.request('keys.planNew', { ...newKey, name })).toMatchObject({
      failure: { code: 'bad-input' },
    });
    expect(await app.request('keys.planRename', { key: row.id, name })).toMatchObject({
      failure: { code: 'bad-input' },
    });
  }
  expect(await app.request('keys.planNew', { ...newKey, name: 'k', folder: home.dir })).toMatchObject({
    failure: { code: 'not-allowed' },
  });
  expect(await app.request('keys.list', { search: 1, offset: 0, limit: 1e9 })).toMatchObject({
    failure: { code: 'bad-input' },
  });
  expect(await app.request('history.undo', { entry: '../..' })).toMatchObject({
    failure: { code: 'not-found' },
  });

  // A plan works once, and the one that deletes only with main's own yes.
  await app.answerConfirmations(false);
  const plan = answers.at(-1).value.id;
  expect(await app.request('plans.apply', { plan })).toMatchObject({ failure: { code: 'cancelled' } });
  expect(await app.request('plans.apply', { plan })).toMatchObject({ failure: { code: 'not-found' } });
  expect(readdirSync(ssh.dir)).toEqual(['config', 'key', 'key.pub']);
});

test('another window, even with our preload, is refused', async ({ launch }) => {
  const { electron, page } = await launch();
  await expect(page.getByText('No SSH keys yet')).toBeVisible();
  const outcome = await electron.evaluate(async ({ app, BrowserWindow, session }) => {
    const other = new BrowserWindow({
      show: false,
      webPreferences: {
        session: session.fromPartition('keywright'),
        preload: `${app.getAppPath()}/out/preload.cjs`,
        additionalArguments: ['--keywright-requests=keys.folders'],
      },
    });
    await other.loadURL('keywright://app/main.css');
    return other.webContents.executeJavaScript('keywright.requests["keys.folders"]({}, "job")');
  });
  expect(outcome).toMatchObject({ failure: { code: 'not-allowed' } });
});
