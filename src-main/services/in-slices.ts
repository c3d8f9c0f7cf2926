import { setImmediate as yieldToEvents } from 'node:timers/promises';

const SLICE_MS = 8;

/** Runs work that is too long for one turn of the event loop, and too tied to main for a worker. It may pause at any `yield`. */
export async function inSlices<Result>(work: Generator<void, Result>): Promise<Result> {
  let sliceEnd = performance.now() + SLICE_MS;
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
    if (performance.now() < sliceEnd) continue;
    await yieldToEvents();
    sliceEnd = performance.now() + SLICE_MS;
  }
}
