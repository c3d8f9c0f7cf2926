// Setting a damaged ledger aside, which must never lose a byte of it.
import { once } from 'node:events';
import { globSync } from 'node:fs';
import type { App } from '../support/app.ts';
import type { Scratch } from '../support/scratch.ts';
import { expect } from '../support/window-test.ts';
import { LEDGER } from './home-state.ts';
import { armKill } from './kill-steps.ts';
import { test } from './small-disk.ts';

const DAMAGED = 'not a ledger '.repeat(50);

const setAside = (app: App) => app.request('files.setAside', { own: 'ledger' });
const listing = (app: App) => app.request('certificates.list', { filter: {}, offset: 0, limit: 1 });

async function expectFreshStart(app: App, home: Scratch) {
  expect(globSync(`${LEDGER}.damaged-*`, { cwd: home.dir }).map(home.read)).toEqual([DAMAGED]);
  expect((await listing(app)).value).toEqual({ total: 0, rows: [] });
}

test('killed before the ledger moves, and before its journal does', async ({ launch, home }) => {
  home.write(LEDGER, DAMAGED);
  let app = await launch();
  for (const step of [1, 2]) {
    expect((await listing(app)).failure.code).toBe('file-damaged');
    expect(home.read(LEDGER)).toBe(DAMAGED);
    await armKill(app, step);
    const exit = once(app.electron.process(), 'exit');
    await expect(setAside(app)).rejects.toThrow();
    await exit;
    app = await launch();
  }
  await expectFreshStart(app, home);
});

test('a read-only disk is named, and a full one is no obstacle', async ({ launch, home, smallDisk }) => {
  const disk = smallDisk(home.at('data'));
  home.write(LEDGER, DAMAGED);
  const app = await launch();
  expect((await listing(app)).failure.code).toBe('file-damaged');

  const makeWritable = disk.makeReadOnly();
  expect((await setAside(app).finally(makeWritable)).failure.code).toBe('permission-denied');
  expect(home.read(LEDGER)).toBe(DAMAGED);

  const makeRoom = disk.fill();
  expect((await setAside(app).finally(makeRoom)).failure).toBeUndefined();
  await expectFreshStart(app, home);
  expect((await setAside(app)).failure.message).toContain('not damaged');
});
