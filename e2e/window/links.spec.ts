import { testAgent } from '../support/agent.ts';
import { adoptAuthority } from '../support/certificates.ts';
import { makeKey, ok, sshKeygen } from '../support/programs.ts';
import { press } from '../support/token-screens.ts';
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

test('a review shows what it names without losing the wizard, and Activity and the agent lead there', async ({
  launch,
  ssh,
}) => {
  const agent = await testAgent();
  try {
    ssh.write('config', '');
    await Promise.all([makeKey(ssh.at('ca_key')), makeKey(ssh.at('work'), '-C', 'me@work')]);
    const app = await launch({ env: agent.env });
    const { page, dialog } = app;
    await adoptAuthority(app, 'ca_key');
    const title = (region: string) =>
      page.getByRole('region', { name: region }).getByRole('heading', { level: 2 });
    const follow = (name: string) => page.getByRole('button', { name, exact: true }).last().click();
    const fingerprintOf = async (name: string) => (await ok(sshKeygen(['-lf', ssh.at(name)]))).split(' ')[1];

    await page.getByRole('row', { name: /^work/ }).click();
    await expect(title('Key detail')).toHaveText('work');
    await follow('Key actions');
    await page.getByRole('menuitem', { name: 'Issue a certificate' }).click();
    await press(app, 'Continue');
    await dialog().getByLabel('May log in as').fill('deploy');
    await app.answerConfirmations(false);
    await press(app, 'Continue', 'Continue');
    for (const [name, file] of [
      ['Team CA', 'ca_key'],
      ['work', 'work'],
    ]) {
      await press(app, name);
      await expect(page.getByRole('dialog', { name, exact: true })).toContainText(await fingerprintOf(file));
      await checkScreen(app, `glance-${file}`);
      await page.keyboard.press('Escape');
      await expect(dialog().getByRole('button', { name, exact: true })).toBeFocused();
    }
    await checkScreen(app, 'review-links');
    await app.answerConfirmations(true);
    await press(app, 'Issue 1 certificate', 'Done');
    expect(await ok(sshKeygen(['-Lf', ssh.at('work-cert.pub')]))).toContain('deploy');

    await app.goTo('Activity');
    await expect(title('Change')).toContainText('Issue');
    await checkScreen(app, 'activity-links');
    await follow(ssh.at('work-cert.pub'));
    await expect(title('Key detail')).toHaveText('work');

    await ok(agent.sshAdd([ssh.at('work')]));
    for (const [name, region] of [
      ['me@work', 'Certificate detail'],
      ['Team CA', 'CA detail'],
    ]) {
      await app.goTo('Keys');
      await follow('Agent');
      await press(app, name);
      await expect(title(region)).toHaveText(name);
      await expect(page.getByRole('dialog')).toHaveCount(0);
    }
  } finally {
    agent.stop();
  }
});
