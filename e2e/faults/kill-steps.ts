import type { App } from '../support/app.ts';

/** In main: counts the calls by which a change becomes visible, and is killed before the one numbered `fatal`. */
function countSteps({ shell }, fatal: number) {
  globalThis.steps = { taken: 0, fatal, isCounting: globalThis.steps !== undefined };
  if (globalThis.steps.isCounting) return;
  const fs = process.getBuiltinModule('fs/promises');
  for (const [owner, call] of [
    ...['link', 'rename', 'unlink', 'chmod', 'rm'].map((each) => [fs, each]),
    [shell, 'trashItem'],
  ]) {
    const real = owner[call];
    owner[call] = (...args) => {
      const isStep = !/keywright-(lock|git)/.test(args.join());
      if (isStep && ++globalThis.steps.taken === globalThis.steps.fatal) process.kill(process.pid, 'SIGKILL');
      return real(...args);
    };
  }
  process.getBuiltinModule('module').syncBuiltinESMExports();
}

/** Has the app killed before its step with this number, from 1. Gives what disarms that. */
export async function armKill(app: App, number: number) {
  await app.electron.evaluate(countSteps, number);
  return () => app.electron.evaluate(countSteps, 0);
}
