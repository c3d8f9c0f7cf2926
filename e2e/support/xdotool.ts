import { expect } from 'vitest';
import { run } from './programs.ts';
import type { Scratch } from './scratch.ts';

const xdotool = (...args: string[]) => run('xdotool', args, { env: { DISPLAY: process.env.DISPLAY } });

/** Makes `.ssh/id_ed25519` in a release build, which Playwright can't attach to, with real key presses. */
export async function makeKeyByKeyboard(home: Scratch) {
  // A search fails when some window closes under it, as Electron's short-lived ones do at the start.
  const pointAtWindow = async () =>
    (
      await xdotool(
        'search',
        '--onlyvisible',
        '--name',
        '^Keywright$',
        'mousemove',
        '--window',
        '%1',
        '600',
        '400',
      )
    ).status;
  await expect.poll(pointAtWindow, { timeout: 120_000 }).toBe(0);
  // Ctrl+N does nothing once the wizard is open, and Enter takes each of its steps.
  const pressOn = async () => {
    for (const key of ['ctrl+n', 'Return']) await xdotool('key', key, 'sleep', '0.5');
    return home.exists('.ssh/id_ed25519.pub');
  };
  await expect.poll(pressOn, { timeout: 120_000 }).toBe(true);
}
