import type { App } from '../support/app.ts';

/** Stops the page's long timers, so that a toast waits for a test however slow the machine is. */
export function holdToasts({ page }: App) {
  return page.evaluate(() => {
    const start = window.setTimeout;
    const held = (run: () => void, delay = 0, ...rest: unknown[]) =>
      delay >= 4000 ? 0 : start(run, delay, ...rest);
    Object.assign(window, { setTimeout: held });
  });
}
