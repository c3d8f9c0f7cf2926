// The window: launch, memory, and how long the main process is ever held up.
import { globSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { type App, launchApp } from '../../e2e/support/app.ts';
import { manyKeys } from '../../e2e/support/many-keys.ts';
import { type Scratch, scratch } from '../../e2e/support/scratch.ts';
import { type Benchmark, type Figure, median } from './harness.ts';

async function homeWith(keys: number): Promise<Scratch> {
  const home = scratch();
  await manyKeys(scratch(home.at('.ssh')), keys);
  return home;
}

/** From before the process starts, and so with Playwright's own attaching, to the list showing its full length. */
async function timeLaunch(home: Scratch, keys: number): Promise<[App, ms: number]> {
  const start = performance.now();
  const app = await launchApp({ home });
  await app.page.waitForFunction(
    (count) => document.querySelector(`[aria-rowcount="${count}"] .list-row`),
    keys,
  );
  return [app, performance.now() - start];
}

async function launchFigure(keys: number, limit: number): Promise<Figure> {
  const home = await homeWith(keys);
  const times: number[] = [];
  for (let run = 0; run < 3; run++) {
    const [app, ms] = await timeLaunch(home, keys);
    times.push(ms);
    await app.electron.close();
  }
  return {
    title: `launch to a filled list, ${keys.toLocaleString('en')} keys`,
    value: median(times),
    unit: 'ms',
    limit,
  };
}

/** The longest gap between two turns of main's event loop while `work` runs. */
export async function longestStall({ electron }: App, work: () => Promise<unknown>): Promise<number> {
  await electron.evaluate(() => {
    globalThis.stalls = process.getBuiltinModule('node:perf_hooks').monitorEventLoopDelay({ resolution: 1 });
    globalThis.stalls.enable();
  });
  await work();
  return electron.evaluate(() => globalThis.stalls.max / 1e6);
}

/** Electron's own list leaves out its zygotes, so this follows the process tree. */
function treePss(pid: number): number {
  const read = (name: string): string => readFileSync(`/proc/${pid}/${name}`, 'utf8');
  const children = globSync(`/proc/${pid}/task/*/children`).flatMap((file) =>
    readFileSync(file, 'utf8').split(' ').filter(Boolean),
  );
  return (
    Number(/^Pss:\s+(\d+)/m.exec(read('smaps_rollup'))[1]) / 1024 +
    children.reduce((sum, child) => sum + treePss(Number(child)), 0)
  );
}

export const benchmarks: Benchmark[] = [
  { name: 'launch', run: async () => [await launchFigure(50, 1500), await launchFigure(5000, 3000)] },
  {
    name: 'memory and stalls',
    async run() {
      const [app] = await timeLaunch(await homeWith(50), 50);
      await sleep(3000);
      const memory = treePss(await app.electron.evaluate(() => process.pid));
      const { page, dialog } = app;
      const making = await longestStall(app, async () => {
        await page.getByRole('button', { name: 'New key' }).click();
        await dialog().getByRole('radio', { name: /^RSA/ }).check();
        await dialog().getByLabel('Size in bits').fill('8192');
        for (const name of ['Continue', 'Continue', 'Create key'])
          await dialog().getByRole('button', { name }).click();
        await page.getByText('Your key is ready').waitFor({ timeout: 600_000 });
      });
      const scanning = await longestStall(app, async () => {
        const more = scratch();
        await manyKeys(more, 5000);
        await app.willPick(more.dir);
        await app.request('keys.addFolder', {});
        await page.waitForFunction(() => document.querySelector('[aria-rowcount="5051"]'));
        await sleep(1000);
      });
      await app.electron.close();
      return [
        { title: 'memory at rest, 50 keys (PSS of all processes)', value: memory, unit: 'MB', limit: 350 },
        { title: 'longest stall of main while making RSA 8192', value: making, unit: 'ms', limit: 50 },
        { title: 'longest stall of main while reading 5,000 keys', value: scanning, unit: 'ms', limit: 50 },
      ];
    },
  },
];
