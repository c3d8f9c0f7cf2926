import { listeningServer } from '../support/listening-sshd.ts';
import { makeKey, ok, run, sshKeygen } from '../support/programs.ts';
import { scratch } from '../support/scratch.ts';
import { USER } from '../support/sshd.ts';
import { expect, test } from '../support/window-test.ts';
import { sitDown } from './person.ts';

const PEOPLE = Array.from({ length: 20 }, (_, index) => `person${String(index + 1).padStart(2, '0')}`);
const MISTYPED = 'person07';
const HOSTS = ['web.example.org', 'db.example.org'];

test('a team lead without a CA', async ({ launch, ssh }) => {
  const [team, stick] = [scratch(), scratch()];
  await Promise.all(PEOPLE.map((name) => makeKey(team.at(name))));
  const row = (name: string) =>
    [team.read(`${name}.pub`).trim(), name, name === MISTYPED ? `${USER}x` : USER].join();
  team.write('team.csv', `\ufeff${['Key,Identity,Principals', ...PEOPLE.map(row)].join('\r\n')}\r\n`);
  const servers = await Promise.all(HOSTS.map(() => listeningServer()));
  for (const server of servers) server.files.write('authorized_keys', '');
  const login = (name: string, index = 0) =>
    servers[index].connect({
      knownHosts: ssh.at('known_hosts'),
      alias: HOSTS[index],
      args: ['-i', team.at(name)],
    });
  const serialOf = async (name: string) =>
    /Serial: (\d+)/.exec(await ok(sshKeygen(['-Lf', team.at(`${name}-cert.pub`)])))[1];

  try {
    const lead = await sitDown(launch);
    const { page, dialog, press, carryOn, field } = lead;

    await test.step('makes a CA', async () => {
      await lead.goTo('Certificates');
      await press('Make a CA', 'Continue');
      await lead.chooseSecret();
      await carryOn(page.getByRole('heading', { name: 'Team CA' }));
    });

    await test.step('prepares two servers with host certificates', async () => {
      for (const [index, server] of servers.entries()) {
        const etc = scratch();
        await lead.goTo('Overview');
        await press('Prepare a server…');
        await dialog().getByLabel('Which names').fill(HOSTS[index]);
        await dialog()
          .getByRole('radio', { name: /^From a folder/ })
          .check();
        await lead.willPick(etc.dir);
        await press('Choose a folder…', 'Continue');
        await lead.select('Certify them with', 'Team CA');
        await carryOn('The host keys are ready');
        await lead.screenshot('lead-prepared');
        const hostLines = await lead.offered('Lines for sshd_config');
        await press('Add to my known_hosts…');
        await expect(field('For which hosts?')).toHaveValue(new RegExp(`^${HOSTS[index]},`));
        await carryOn(dialog().getByText('The host keys are ready'));
        await expect.poll(() => ssh.exists('known_hosts') && ssh.read('known_hosts')).toContain(HOSTS[index]);
        await press('Done');

        await lead.goTo('Certificates');
        const here = async (label: string) => (await lead.offered(label)).replaceAll('/etc/ssh', etc.dir);
        await ok(run('sh', ['-c', (await here('Add the CA’s key')).replace('sudo ', '')]));
        await server.restart({ hostKeys: [], config: [hostLines, await here('3. Put this')] });
      }
      expect(ssh.read('known_hosts')).toMatch(/^(@cert-authority .*\n){2}$/);
    });

    await test.step('issues for twenty people from a spreadsheet', async () => {
      await lead.drop([team.at('team.csv')]);
      await press('Issue certificates…');
      await expect(dialog()).toContainText('person20');
      await lead.screenshot('lead-keys');
      await press('Continue');
      // As if they had been issued a month ago, so that there is something to renew.
      await field('Valid for').selectOption('text');
      await field('Period').fill('-30d:+2d');
      await lead.screenshot('lead-terms');
      await carryOn('20 certificates issued');
      await lead.screenshot('lead-issued');
      await press('Done');
      const refused = [];
      for (const [index, name] of PEOPLE.entries())
        if ((await login(name, index % 2)).status !== 0) refused.push(name);
      expect(refused).toEqual([MISTYPED]);
    });

    await test.step('finds out why one is refused', async () => {
      await page.getByRole('searchbox').fill(MISTYPED);
      await expect(page.getByRole('row')).toHaveCount(1);
      await lead.menu('Certificate actions', 'Will this be accepted?');
      await field('Account').fill(USER);
      await expect(dialog().getByRole('status')).toContainText('Refused: Wrong principal');
      await lead.screenshot('lead-refused');
      await press('Close');
      await lead.willPick(team.at(`${MISTYPED}-cert.pub`));
      await press('Issue certificates', 'Choose…', 'Continue');
      await expect(field('Identity')).toHaveValue(MISTYPED);
      await field('May log in as').fill(USER);
      await carryOn('1 certificate issued');
      await press('Done');
      await ok(login(MISTYPED));
    });

    await test.step('renews those about to expire', async () => {
      const before = await serialOf('person01');
      await lead.goTo('Overview');
      await expect(page.getByRole('button', { name: 'Renew all' })).toBeVisible();
      await lead.screenshot('lead-overview');
      await press('Renew all');
      await carryOn('19 certificates issued');
      await lead.screenshot('lead-renewed');
      await press('Done');
      expect(await serialOf('person01')).not.toBe(before);
      for (const name of ['person01', MISTYPED]) await ok(login(name, 1));
    });

    await test.step('moves the CA and its ledger to a new computer', async () => {
      await lead.willPick(stick.at('ledger.json'));
      await lead.tab('Authorities');
      await lead.menu('CA actions', 'Back up the ledger…');
      await carryOn('Backed up');
      await lead.menu('CA actions', 'Export its key…');
      await expect(dialog().getByRole('radio', { name: /^Another computer/ })).toBeChecked();
      await lead.screenshot('lead-export');
      await press('Continue');
      await lead.chooseSecret('Passphrase for the copy');
      await lead.willPick(stick.at('team_ca'));
      await carryOn('Saved as');

      const moved = await sitDown(launch, { home: scratch() });
      await moved.drop([stick.at('team_ca')]);
      await moved.press('Import…');
      await moved.carryOn('Imported as');
      await moved.press('Done');
      await moved.goTo('Certificates');
      await moved.willPick(stick.at('ledger.json'));
      await moved.press('Restore a backup…');
      await moved.carryOn('Restored.');
      await moved.screenshot('lead-restored');
      await makeKey(team.at('newcomer'));
      await moved.willPick(team.at('newcomer.pub'));
      await moved.press('Issue certificates', 'Choose…', 'Continue');
      await moved.field('May log in as').fill(USER);
      await moved.carryOn('1 certificate issued');
      await ok(login('newcomer'));
      await moved.press('Done');
      await moved.page.getByRole('searchbox').fill('person20');
      await expect(moved.page.getByRole('row')).toHaveText([/^person20/, /^person20.*Renewed$/]);
      await moved.page.getByRole('searchbox').fill(`principal:${USER}x`);
      await expect(moved.page.getByRole('row')).toHaveText([/^person07.*Renewed$/]);
    });
  } finally {
    for (const server of servers) await server.stop();
  }
});
