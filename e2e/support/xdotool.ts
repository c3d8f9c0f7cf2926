import { expect } from 'vitest';
import { ok, run } from './programs.ts';
import type { Scratch } from './scratch.ts';

const xdotool = (...args: string[]) => run('xdotool', args, { env: { DISPLAY: process.env.DISPLAY } });

/** Makes `.ssh/id_ed25519` in a release build, which Playwright can't attach to, with real key presses. */
export async function makeKeyByKeyboard(home: Scratch) {
  const [window] = (await ok(xdotool('search', '--sync', '--onlyvisible', '--name', '^Keywright$'))).split(
    '\n',
  );
  await xdotool('mousemove', '--window', window, '600', '400');
  // Ctrl+N does nothing once the wizard is open, and Enter takes each of its steps.
  const pressOn = async () => {
    for (const key of ['ctrl+n', 'Return']) await xdotool('key', key, 'sleep', '0.5');
    return home.exists('.ssh/id_ed25519.pub');
  };
  await expect.poll(pressOn, { timeout: 120_000 }).toBe(true);
}
