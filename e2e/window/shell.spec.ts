// What joins the parts: Overview, Activity, Settings, a second launch, a crash.
import { ensureElectron } from '../../scripts/setup/electron.ts';
import { isRoot, ROOT } from '../../scripts/setup/run.ts';
import { makeKey, ok, run } from '../support/programs.ts';
import { checkScreen, expect, test } from '../support/window-test.ts';

test('the Overview leads to a first key, which starts from the settings, and they outlast a restart', async ({
  launch,
  home,
}) => {
  const first = await launch({ start: 'Overview' });
  await expect(first.page.getByText('There is no SSH key on this computer yet')).toBeVisible();
  await checkScreen(first, 'overview-empty');
  await first.goTo('Settings');
  await first.dialog().getByRole('radio', { name: 'Dark' }).check();
  await first.dialog().getByLabel('Type').selectOption('ecdsa');
  await first.dialog().getByLabel('Comment').fill('me@work');
  await checkScreen(first, 'settings');
  await first.page.keyboard.press('Enter');
  await first.electron.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0].setSize(1010, 710));
  await expect
    .poll(
      () => home.exists('data/settings.json') && JSON.parse(home.read('data/settings.json')).window?.width,
    )
    .toBe(1010);
  await first.electron.close();

  const { page, dialog, electron } = await launch({ start: 'Overview' });
  await page.getByRole('button', { name: 'Make your first key' }).click();
  await expect(dialog().getByLabel('File name')).toHaveValue('id_ecdsa');
  await expect(dialog().getByLabel('Comment')).toHaveValue('me@work');
  const state = await electron.evaluate(({ BrowserWindow, nativeTheme }) => [
    nativeTheme.themeSource,
    BrowserWindow.getAllWindows()[0].getSize(),
  ]);
  expect(state).toEqual(['dark', [1010, 710]]);
});

test('Activity undoes a change after a restart, but not one whose file has changed', async ({
  launch,
  ssh,
}) => {
  ssh.write('config', '');
  await makeKey(ssh.at('a'));
  const first = await launch();
  const apply = async (name: string, input: object) => {
    const [{ id }] = (await first.request('keys.list', { search: '', offset: 0, limit: 1 })).value.rows;
    await first.request('plans.apply', { plan: (await first.request(name, { key: id, ...input })).value.id });
  };
  await apply('keys.planComment', { comment: 'no undo' });
  await apply('keys.planRename', { name: 'b' });
  await apply('sshConfig.planHost', { host: 'web', hostName: '', user: '' });
  ssh.write('config', '# by hand\n');
  await first.electron.close();

  const app = await launch({ start: 'Activity' });
  const { page } = app;
  await expect(page.getByRole('row')).toHaveText([
    /Use b for web/,
    /Rename a to b/,
    /Change the comment of a/,
  ]);
  await expect(page.getByText('It can no longer be undone')).toBeVisible();
  await page.getByRole('row', { name: /comment/ }).click();
  await expect(page.getByText('This can’t be undone here')).toBeVisible();
  await page.getByRole('row', { name: /Rename/ }).click();
  await expect(page.getByRole('button', { name: 'Undo this change' })).toBeVisible();
  await expect(page.getByRole('button', { name: ssh.at('b'), exact: true })).toBeVisible();
  await checkScreen(app, 'activity');
  await page.getByRole('button', { name: 'Undo this change' }).click();
  await expect(page.getByText('This was undone')).toBeVisible();
  expect([ssh.exists('a'), ssh.exists('b'), ssh.read('config')]).toEqual([true, false, '# by hand\n']);
});

test('a file on the command line opens in the app, also when that is running already', async ({
  launch,
  home,
  ssh,
}) => {
  for (const name of ['first', 'second']) await makeKey(home.at(name), '-C', `the ${name} key`);
  const { page, dialog, electron } = await launch({ start: 'Overview', args: [home.at('first.pub')] });
  await expect(dialog()).toContainText('the first key');

  const env = {
    DISPLAY: process.env.DISPLAY,
    KEYWRIGHT_SSH_DIR: ssh.dir,
    KEYWRIGHT_DATA_DIR: home.at('data'),
  };
  await ok(
    run(ensureElectron(() => {}).binary, [ROOT, ...(isRoot ? ['--no-sandbox'] : []), 'second.pub'], {
      cwd: home.dir,
      env,
    }),
  );
  await expect(dialog()).toContainText('the second key');
  expect([await page.getByRole('dialog').count(), electron.windows().length]).toEqual([1, 1]);
});

test('a worker or the page that crashes mid-job is reported, and the app carries on', async ({
  launch,
  ssh,
}) => {
  const { page, dialog, electron } = await launch();
  const worker = () =>
    electron.evaluate(({ app }) => app.getAppMetrics().find(({ name }) => name?.includes('key-work'))?.pid);
  await page.getByRole('button', { name: 'New key' }).click();
  await dialog().getByRole('radio', { name: /^RSA/ }).check();
  await dialog().getByLabel('Size in bits').fill('16384');
  await dialog().getByRole('button', { name: 'Continue' }).click();
  await dialog().getByText('Advanced').click();
  await expect(dialog().getByText(/takes about/)).toBeVisible();
  await expect.poll(worker).toBeUndefined();
  for (const name of ['Continue', 'Create key']) await dialog().getByRole('button', { name }).click();
  await expect.poll(worker).toBeDefined();
  process.kill(await worker(), 'SIGKILL');
  await expect(page.getByRole('alert')).toContainText('worker stopped unexpectedly');

  await dialog().getByRole('button', { name: 'Create key' }).click();
  await expect.poll(worker).toBeDefined();
  process.kill(
    await electron.evaluate(({ BrowserWindow }) =>
      BrowserWindow.getAllWindows()[0].webContents.getOSProcessId(),
    ),
    'SIGKILL',
  );
  // Playwright loses a page that has crashed, so main is asked what the window shows.
  const shown = () =>
    electron.evaluate(({ BrowserWindow }) => {
      const { webContents } = BrowserWindow.getAllWindows()[0];
      const reloaded = webContents.getURL().endsWith('?recovered') && !webContents.isLoading();
      return reloaded ? webContents.executeJavaScript('document.body.innerText') : '';
    });
  await expect.poll(shown).toContain('The window crashed, and has been opened again.');
  await expect.poll(worker).toBeUndefined();
  expect(ssh.exists('')).toBe(false);
});
