import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { type WorkerSpec, Workers } from './workers.ts';

const once: WorkerSpec<{ name(): number }> = { name: 'once', isolation: 'thread' };
const lingering = { ...once, lingers: true };

/** Each worker answers with its own number. */
function counted() {
  const started: { killed: boolean; crash(): void }[] = [];
  const workers = new Workers((_spec, listener) => {
    const state = { killed: false, crash: listener.exit };
    const value = started.push(state);
    return {
      send: ({ id }) => listener.message({ id, outcome: { ok: true, value } }),
      kill: () => Object.assign(state, { killed: true }),
    };
  });
  return {
    started,
    ask: (spec: typeof once) => workers.run(spec, 'name', undefined),
    alive: () => started.filter(({ killed }) => !killed).length,
  };
}

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

test('a worker ends with its call', async () => {
  const { ask, alive } = counted();
  expect([await ask(once), await ask(once), alive()]).toEqual([1, 2, 0]);
});

test('one that lingers serves the next call, but never two at once, and then ends', async () => {
  const { ask, alive } = counted();
  expect([await ask(lingering), await ask(lingering)]).toEqual([1, 1]);
  expect([await Promise.all([ask(lingering), ask(lingering)]), alive()]).toEqual([[1, 2], 1]);
  vi.runAllTimers();
  expect(alive()).toBe(0);
});

test('one that crashes while it waits is replaced', async () => {
  const { ask, started } = counted();
  await ask(lingering);
  started[0].crash();
  expect(await ask(lingering)).toBe(2);
});
