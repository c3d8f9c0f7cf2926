import { rmSync, truncateSync } from 'node:fs';
import { makeKey } from '../../e2e/support/programs.ts';
import { scratch } from '../../e2e/support/scratch.ts';
import { type Benchmark, compare, type Figure, ours, theirs, timeCommand } from './harness.ts';

const MAX_MB = 150;

/** A key, and a sparse file: its holes are read like any other bytes, and take no room. */
async function withFile(gibibytes: number) {
  const files = scratch();
  truncateSync(files.write('data', ''), gibibytes * 2 ** 30);
  await makeKey(files.at('key'));
  files.write('allowed', `me ${files.read('key.pub')}`);
  return files;
}

const SIGN = ['-Y', 'sign', '-n', 'file', '-f', 'key'];
const VERIFY = ['-Y', 'verify', '-n', 'file', '-f', 'allowed', '-I', 'me', '-s', 'data.sig'];

/** Our peak memory in signing the file. It counts only if ssh-keygen takes the signature. */
function signingMemory(files: ReturnType<typeof scratch>, size: string): Figure {
  rmSync(files.at('data.sig'), { force: true });
  const { peakMb, ms } = timeCommand(ours(...SIGN, 'data'), { cwd: files.dir });
  if (timeCommand(theirs(...VERIFY), { cwd: files.dir, stdin: files.at('data') }).status !== 0)
    throw new Error('ssh-keygen refuses the signature.');
  return {
    title: `Memory to sign ${size}`,
    value: peakMb,
    unit: 'MB',
    limit: MAX_MB,
    note: `${Math.round(ms)} ms`,
  };
}

export const benchmarks: Benchmark[] = [
  {
    name: 'signatures: 1 GiB',
    async run() {
      const files = await withFile(1);
      const common = { cwd: files.dir, stdin: files.at('data'), limit: 1 };
      return [
        signingMemory(files, '1 GiB'),
        // Ed25519 is deterministic, so the two must print the same signature.
        await compare({ title: 'Sign 1 GiB', ...common, ours: ours(...SIGN), theirs: theirs(...SIGN) }),
        await compare({
          title: 'Verify 1 GiB',
          ...common,
          runs: 1,
          ours: ours(...VERIFY),
          theirs: theirs(...VERIFY),
        }),
      ];
    },
  },
  { name: 'signatures: 10 GiB', slow: true, run: async () => [signingMemory(await withFile(10), '10 GiB')] },
];
