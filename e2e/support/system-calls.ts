// Stopping a real program at a chosen system call, with strace.
import { spawn } from 'node:child_process';
import { once } from 'node:events';

/** The calls by which a write becomes lasting or visible. */
export const STEPS = '/^(fsync|fdatasync|rename|link|unlink)';

/** strace counts for each thread. With one thread for file work, "the second call" is the same in every run. */
export const ONE_FILE_THREAD = {
  UV_THREADPOOL_SIZE: '1',
  UV_USE_IO_URING: '0',
  NODE_EXTRA_CA_CERTS: undefined,
};

export interface Step {
  call: string;
  /** Which call of its kind it is, from 1. */
  when: number;
}

export function stepsIn(log: string): Step[] {
  const calls = log.match(/(?<=^\d+ +)\w+(?=\()/gm);
  return calls.map((call, index) => ({
    call,
    when: calls.slice(0, index + 1).filter((each) => each === call).length,
  }));
}

export const tracing = (log: string, calls = STEPS) => ['-f', '-o', log, '-e', `trace=${calls}`];

/** `fault` is `signal=KILL`, or an error such as `error=ENOSPC`. */
export const injecting = ({ call, when }: Step, fault: string) => [
  ...tracing('/dev/null', call),
  ...['-e', `inject=${call}:${fault}:when=${when}`],
];

/** Resolves once strace has hold of all of a running program's threads. */
export async function attach(pid: number, flags: string[]) {
  const tracer = spawn('strace', [...flags, '-p', String(pid)]);
  const said = String(await once(tracer.stderr, 'data'));
  if (!said.includes('attached')) throw new Error(said);
  tracer.stderr.resume();
  return tracer;
}
