// What a `*.bench.ts` file is made of. Each exports `benchmarks`, and may use everything in e2e/support.
import { spawnSync } from 'node:child_process';
import { closeSync, openSync } from 'node:fs';
import { KEYGEN_SCRIPT, openssh, USER_NODE } from '../../e2e/support/programs.ts';
import { scratch } from '../../e2e/support/scratch.ts';

export interface Figure {
  title: string;
  value: number;
  unit: 'ms' | 'MB' | '×' | 'frames';
  /** The most that `value` may be. */
  limit?: number;
  note?: string;
}

export interface Benchmark {
  name: string;
  /** It takes minutes, and runs only with `--slow`. */
  slow?: boolean;
  run(): Promise<Figure[]>;
}

export interface Timed {
  ms: number;
  peakMb: number;
  status: number | null;
  stdout: Buffer;
}

export interface CommandOptions {
  cwd?: string;
  /** A file for standard input. */
  stdin?: string;
  env?: NodeJS.ProcessEnv;
}

export type Command = [program: string, ...args: string[]];

export const ours = (...args: string[]): Command => [USER_NODE, KEYGEN_SCRIPT, ...args];
export const theirs = (...args: string[]): Command => [openssh('ssh-keygen'), ...args];

/** Times one whole command, from start to exit, with its output going to a file. */
export function timeCommand(command: Command, { cwd, stdin, env }: CommandOptions = {}): Timed {
  const files = scratch();
  const descriptors = [openSync(stdin ?? '/dev/null', 'r'), openSync(files.at('stdout'), 'w')];
  const start = performance.now();
  const { status } = spawnSync('/usr/bin/time', ['-q', '-f', '%M', '-o', files.at('usage'), ...command], {
    cwd,
    env: { ...process.env, ...env },
    stdio: [...descriptors, 'ignore'],
  });
  const ms = performance.now() - start;
  for (const descriptor of descriptors) closeSync(descriptor);
  return { ms, peakMb: Number(files.read('usage')) / 1024, status, stdout: files.bytes('stdout') };
}

export const roundRatio = (ratio: number): number => Number(ratio.toFixed(ratio < 0.1 ? 3 : 2));

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** The median time of something in the window, in milliseconds. */
export async function medianTime(runs: number, work: (run: number) => Promise<unknown>): Promise<number> {
  const times: number[] = [];
  for (let run = 0; run < runs; run++) {
    const start = performance.now();
    await work(run);
    times.push(performance.now() - start);
  }
  return median(times);
}
