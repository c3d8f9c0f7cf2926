// A command of ours beside the same one of another tool, and beside itself at ten times the size.
import { KEYGEN_SCRIPT } from '../../e2e/support/programs.ts';
import { ensureElectron } from '../setup/electron.ts';
import {
  type Benchmark,
  type Command,
  type CommandOptions,
  type Figure,
  median,
  ours,
  roundRatio,
  type Timed,
  theirs,
  timeCommand,
} from './harness.ts';

type Side = 'ours' | 'theirs';

export interface Trial extends CommandOptions {
  /** Arguments, which may differ by side so that each writes its own file. */
  args: string[] | ((side: Side) => string[]);
  /** The other tool's whole command, unless it is `ssh-keygen` with the same arguments. */
  peer?: Command;
  /** Runs, untimed, before each command: to put back a file that the last one changed. */
  before?(side: Side): unknown;
  /** Throws unless the two results agree. The default wants equal status and standard output. */
  agree?(ours: Timed, theirs: Timed): unknown;
}

export interface Workload {
  name: string;
  title: string;
  /** The most that our time divided by theirs may be. */
  limit?: number;
  runs?: number;
  slow?: boolean;
  /** The most memory that we may take, in MB, by the workload's scale. */
  memory?: { 1?: number; 10?: number };
  /** Makes the files for a job of `scale` times the stated size. */
  prepare(scale: 1 | 10): Promise<Trial>;
}

function sameOutput(a: Timed, b: Timed): void {
  if (a.status !== b.status || !a.stdout.equals(b.stdout)) throw new Error('The two tools’ results differ.');
}

async function timeOn(runner: 'node' | 'electron' | 'peer', trial: Trial): Promise<Timed> {
  const side = runner === 'peer' ? 'theirs' : 'ours';
  const args = Array.isArray(trial.args) ? trial.args : trial.args(side);
  await trial.before?.(side);
  if (runner === 'peer') return timeCommand(trial.peer ?? theirs(...args), trial);
  if (runner === 'node') return timeCommand(ours(...args), trial);
  const env = { ...trial.env, ELECTRON_RUN_AS_NODE: '1' };
  return timeCommand([ensureElectron(() => {}).binary, KEYGEN_SCRIPT, ...args], { ...trial, env });
}

function middleOf(runs: Timed[]): Pick<Timed, 'ms' | 'peakMb'> {
  return { ms: median(runs.map(({ ms }) => ms)), peakMb: median(runs.map(({ peakMb }) => peakMb)) };
}

const describe = ({ ms, peakMb }: Pick<Timed, 'ms' | 'peakMb'>): string =>
  `${Math.round(ms)} ms, ${Math.round(peakMb)} MB`;

function memoryFigure(title: string, value: number, limit: number | undefined): Figure[] {
  return limit === undefined ? [] : [{ title: `${title}: memory`, value, unit: 'MB', limit }];
}

/** Runs the commands in turn, and gives the median of the turns' ratios. It counts only if their results agree. */
async function compare({ title, limit, runs = 11, memory, prepare }: Workload): Promise<Figure[]> {
  const trial = await prepare(1);
  const { agree = sameOutput } = trial;
  const results: Record<'peer' | 'node' | 'electron', Timed[]> = { peer: [], node: [], electron: [] };
  for (let run = 0; run < runs; run++) {
    results.peer.push(await timeOn('peer', trial));
    for (const runner of ['node', 'electron'] as const) {
      results[runner].push(await timeOn(runner, trial));
      await agree(results[runner][run], results.peer[run]);
    }
  }
  const [peer, node] = [results.peer, results.node].map(middleOf);
  // A shared machine's speed changes from one minute to the next, so each run is set against the one beside it.
  const ratioOf = (timed: Timed[]): number => median(timed.map(({ ms }, run) => ms / results.peer[run].ms));
  const onElectron = roundRatio(ratioOf(results.electron));
  const note = `${describe(node)} against ${describe(peer)}; ${onElectron} × on Electron`;
  return [
    { title, value: ratioOf(results.node), unit: '×', limit, note },
    ...memoryFigure(title, node.peakMb, memory?.[1]),
  ];
}

async function grow({ title, memory, prepare }: Workload): Promise<Figure[]> {
  const small = await timeOn('node', await prepare(1));
  const large = await timeOn('node', await prepare(10));
  if (large.status !== small.status || large.status === 255) throw new Error('The larger job failed.');
  const note = `${describe(large)}: ${(large.peakMb / small.peakMb).toFixed(1)} × the memory`;
  return [
    { title: `${title}, ten times over`, value: large.ms / small.ms, unit: '×', limit: 10, note },
    ...memoryFigure(`${title}, ten times over`, large.peakMb, memory?.[10]),
  ];
}

export function compared(workload: Workload): Benchmark {
  return { name: workload.name, slow: workload.slow, run: () => compare(workload) };
}

export function comparedAndGrown(workload: Workload): Benchmark[] {
  return [compared(workload), { name: `${workload.name}, tenfold`, slow: true, run: () => grow(workload) }];
}
