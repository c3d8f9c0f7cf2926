// What a `*.bench.ts` file is made of. Each exports `benchmarks`, and may use everything in e2e/support.
import { spawnSync } from 'node:child_process';
import { closeSync, openSync, readFileSync } from 'node:fs';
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
  /** User and system time. It varies less than `ms` on a busy machine. */
  cpuMs: number;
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
  const { status } = spawnSync(
    '/usr/bin/time',
    ['-q', '-f', '%U %S %M', '-o', files.at('usage'), ...command],
    {
      cwd,
      env: { ...process.env, ...env },
      stdio: [...descriptors, 'ignore'],
    },
  );
  const ms = performance.now() - start;
  for (const descriptor of descriptors) closeSync(descriptor);
  const [user, system, peakKb] = readFileSync(files.at('usage'), 'utf8').trim().split(' ').map(Number);
  return { ms, cpuMs: (user + system) * 1000, peakMb: peakKb / 1024, status, stdout: files.bytes('stdout') };
}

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

export interface Comparison extends CommandOptions {
  title: string;
  /** The most that our time divided by theirs may be. */
  limit: number;
  ours: Command;
  theirs: Command;
  runs?: number;
  /** Runs, untimed, before each command: to put back a file that the last one changed. */
  before?(side: 'ours' | 'theirs'): unknown;
  /** Throws unless the two results agree. The default wants equal status and standard output. */
  agree?(ours: Timed, theirs: Timed): unknown;
}

function sameOutput(a: Timed, b: Timed): void {
  if (a.status !== b.status || !a.stdout.equals(b.stdout)) throw new Error('The two tools’ results differ.');
}

/** Runs the two commands in turn, and gives the ratio of their median times. It counts only if their results agree. */
export async function compare(comparison: Comparison): Promise<Figure> {
  const { title, limit, runs = 3, before, agree = sameOutput } = comparison;
  const results: Record<'ours' | 'theirs', Timed[]> = { ours: [], theirs: [] };
  for (let run = 0; run < runs; run++) {
    for (const side of ['ours', 'theirs'] as const) {
      await before?.(side);
      results[side].push(timeCommand(comparison[side], comparison));
    }
    await agree(results.ours[run], results.theirs[run]);
  }
  const middle = (side: 'ours' | 'theirs', field: 'ms' | 'cpuMs' | 'peakMb'): number =>
    median(results[side].map((timed) => timed[field]));
  const describe = (side: 'ours' | 'theirs'): string =>
    `${Math.round(middle(side, 'ms'))} ms (${Math.round(middle(side, 'cpuMs'))} of CPU), ${Math.round(middle(side, 'peakMb'))} MB`;
  const value = middle('ours', 'ms') / middle('theirs', 'ms');
  return { title, value, unit: '×', limit, note: `${describe('ours')} against ${describe('theirs')}` };
}
