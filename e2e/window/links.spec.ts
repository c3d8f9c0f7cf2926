import { makeKey, ok, sshKeygen } from '../support/programs.ts';
import { checkScreen, expect, test } from '../support/window-test.ts';

test('a key, its certificate and its CA lead to one another, and the palette has their actions', async ({
  launch,
  ssh,
}) => {
  ssh.write('config', '');
  await Promise.all([makeKey(ssh.at('ca_key')), makeKey(ssh.at('work'))]);
  await ok(sshKeygen(['-qs', ssh.at('ca_key'), '-I', 'me@work', '-n', 'me', ssh.at('work.pub')]));
  const app = await launch();
  const { page, dialog } = app;
  const follow = (name: string) => page.getByRole('button', { name, exact: true }).last().click();
  const shows = (region: string, title: string) =>
    expect(page.getByRole('region', { name: region }).getByRole('heading', { level: 2 })).toHaveText(title);

  await page.getByRole('row', { name: /^ca_key/ }).click();
  await shows('Key detail', 'ca_key');
  await page.keyboard.press('ControlOrMeta+k');
  await page.getByLabel('Find a command').fill('ca_key use');
  await expect(page.getByRole('menuitem').first()).toContainText('ca_key');
  await checkScreen(app, 'palette-selection');
  await page.getByRole('menuitem', { name: 'Use as a CA' }).click();
  for (const name of ['Continue', 'Adopt']) await follow(name);
  await shows('CA detail', 'Team CA');
  await follow(ssh.at('ca_key'));
  await expect(page.getByText('This is the key of the CA Team CA.')).toBeVisible();

  await page.getByRole('row', { name: /^work/ }).click();
  await follow('me@work');
  await expect(dialog()).toContainText('work (Ed25519)');
  await dialog().getByRole('button', { name: 'Team CA' }).click();
  await shows('CA detail', 'Team CA');
  await expect(page.getByRole('dialog')).toHaveCount(0);
});
