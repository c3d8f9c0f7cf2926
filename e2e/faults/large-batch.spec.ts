// A batch too large for the usual writer, whose files are written one by one and without a journal.
import { once } from 'node:events';
import { appendFileSync, readdirSync, rmSync } from 'node:fs';
import { MAX_BACKED_UP } from '../../src-main/services/certificates/certificate-files.ts';
import { ok, sshKeygen } from '../support/programs.ts';
import { attach, injecting } from '../support/system-calls.ts';
import { expect } from '../support/window-test.ts';
import { furnishedApp, type User } from './furnished-app.ts';
import { isTemporary, LEDGER, stateOf } from './home-state.ts';
import { test } from './small-disk.ts';

const PEOPLE = Array.from({ length: MAX_BACKED_UP + 10 }, (_, number) => `person${100 + number}`);
const FILES = PEOPLE.map((person) => `out/${person}-cert.pub`);
const RENEW_ALL = { selection: { filter: { search: 'person' } } };
const PAGE_BYTES = 4096;

/** Reviews the batch, and gives what applies it. */
async function upToIssue(user: User) {
  const { rows, ...rest } = await user.issuing();
  const { value: plan } = await user.app.request('certificates.planIssue', {
    ...rest,
    rows: PEOPLE.map((identity) => ({ ...rows[0], identity })),
    folder: await user.folder(),
  });
  return () => user.app.request('plans.apply', { plan: plan.id });
}

/** The serials in the files, each of which ssh-keygen must read as its own person's, and the ledger must have. */
async function serialsIn({ home }: User, files = FILES): Promise<string[]> {
  const shown = await ok(sshKeygen(['-Lf', home.write('share/all', files.map(home.read).join(''))]));
  const found = Array.from(shown.matchAll(/Key ID: "(.*)"\s+Serial: (\d+)/g), (match) => match.slice(1));
  expect(found.map(([person]) => `out/${person}-cert.pub`)).toEqual(files);
  const rows = JSON.parse(stateOf(home)[`${LEDGER}/certificates`].text);
  const recorded = rows.map(({ identity, serial }) => [identity, String(BigInt(serial))]);
  expect(recorded).toEqual(expect.arrayContaining(found));
  return found.map(([, serial]) => serial);
}

const namesIn = ({ home }: User) => readdirSync(home.at('out')).map((name) => `out/${name}`);

test('killed partway, each file is the old one or the new, and a repeat renews all', async ({
  launch,
  home,
}) => {
  const user = await furnishedApp(launch, home);
  expect((await (await upToIssue(user))()).failure).toBeUndefined();
  // Each sibling is given the old file's mode before it is filled. The last comes after a round of renames.
  for (const when of [2, PEOPLE.length]) {
    const before = await serialsIn(user);
    const finish = await upToIssue(user);
    await attach(user.app.electron.process().pid, injecting({ call: 'fchmod', when }, 'signal=KILL'));
    const exit = once(user.app.electron.process(), 'exit');
    await expect(finish()).rejects.toThrow();
    await exit;
    await user.start();

    const now = await serialsIn(user);
    expect(now.at(-1)).toBe(before.at(-1));
    if (when === PEOPLE.length) expect(now[0]).not.toBe(before[0]);
    await user.ask('certificates.planRenew', RENEW_ALL);
    expect((await serialsIn(user)).filter((serial) => now.includes(serial))).toEqual([]);
  }
});

test('a disk that fills partway is named, and renewing writes the rest', async ({
  launch,
  home,
  smallDisk,
}) => {
  const disk = smallDisk(home.at('out'));
  const user = await furnishedApp(launch, home);
  const finish = await upToIssue(user);
  const room = home.write('out/room', Buffer.alloc(20 * PAGE_BYTES));
  const end = disk.fill();
  rmSync(room);
  expect((await finish().finally(end)).failure).toMatchObject({
    code: 'disk-full',
    hint: expect.stringContaining('signed and in the ledger'),
  });
  const written = FILES.filter(home.exists);
  expect(written.length).toBeGreaterThan(0);
  expect(written.length).toBeLessThan(FILES.length);
  expect(namesIn(user).filter(isTemporary)).toEqual([]);
  await serialsIn(user, written);

  await user.ask('certificates.planRenew', RENEW_ALL);
  await serialsIn(user);
});

test('a full or read-only disk leaves the old files', async ({ launch, home, smallDisk }) => {
  const disk = smallDisk(home.at('out'));
  const user = await furnishedApp(launch, home);
  await (await upToIssue(user))();
  const before = [namesIn(user), await serialsIn(user)];
  for (const [fault, code] of [
    ['fill', 'disk-full'],
    ['makeReadOnly', 'permission-denied'],
  ]) {
    const finish = await upToIssue(user);
    const end = disk[fault]();
    expect((await finish().finally(end)).failure.code).toBe(code);
    expect([namesIn(user), await serialsIn(user)]).toEqual(before);
  }
});

test('a file that is made, changed or removed after the review is left so', async ({ launch, home }) => {
  const user = await furnishedApp(launch, home);
  const name = FILES[40];
  const content = () => home.exists(name) && home.read(name);
  for (const meddle of [
    (path: string) => appendFileSync(path, '# mine\n'),
    (path: string) => appendFileSync(path, '# more\n'),
    rmSync,
  ]) {
    const finish = await upToIssue(user);
    meddle(home.at(name));
    const theirs = content();
    expect((await finish()).failure).toMatchObject({
      code: 'file-changed',
      message: expect.stringContaining(name),
    });
    expect([content(), namesIn(user).filter(isTemporary)]).toEqual([theirs, []]);
    await serialsIn(user, FILES.slice(0, 40));
  }
});
