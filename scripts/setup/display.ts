import { findProgram } from './run.ts';

/** Wraps a command so that its windows open on a display of their own, where there is Xvfb to give one. */
export function onOwnDisplay(command: [string, ...string[]]): [program: string, args: string[]] {
  const [program, ...args] = command;
  if (process.platform !== 'linux' || !findProgram('xvfb-run')) return [program, args];
  return ['xvfb-run', ['-a', '-s', '-screen 0 1600x1000x24 -nolisten tcp', ...command]];
}
