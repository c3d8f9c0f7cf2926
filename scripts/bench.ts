// `npm run bench -- [--slow] [WORD…]` runs the benchmarks whose file or name holds one of the words, or all of them.
import { globSync } from 'node:fs';
import { cpus } from 'node:os';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import globalSetup from '../e2e/support/global-setup.ts';
import { type Benchmark, type Figure, roundRatio } from './bench/harness.ts';
import { rerunOnOwnDisplay } from './setup/display.ts';
import { ROOT } from './setup/run.ts';
import { PEER_PACKAGES } from './setup/system-packages.ts';

const args = process.argv.slice(2);
const words = args.filter((argument) => !argument.startsWith('--'));

await rerunOnOwnDisplay([...PEER_PACKAGES, 'time']);

function row({ title, value, unit, limit, note = '' }: Figure): string {
  const shown = (number: number): string =>
    `${unit === '×' ? roundRatio(number) : Math.round(number)} ${unit}`;
  const verdict = limit === undefined ? '' : `${shown(limit)}${value > limit ? ', **missed**' : ''}`;
  return `| ${title} | ${shown(value)} | ${verdict} | ${note} |`;
}

const cleanUp = globalSetup();
// Loading extra certificates would add 50 ms to each start of Node.
delete process.env.NODE_EXTRA_CA_CERTS;
let failed = false;
console.log(
  `\n${cpus().length} × ${cpus()[0]?.model}\n\n| workload | result | limit | details |\n| --- | --- | --- | --- |`,
);
for (const file of globSync('scripts/bench/*.bench.ts', { cwd: ROOT }).sort()) {
  const { benchmarks }: { benchmarks: Benchmark[] } = await import(pathToFileURL(join(ROOT, file)).href);
  for (const { name, slow, run: measure } of benchmarks) {
    if (words.length > 0 && !words.some((word) => `${basename(file)} ${name}`.includes(word))) continue;
    if (slow && !args.includes('--slow')) {
      console.log(`| ${name} | not run | | takes minutes: add --slow |`);
      continue;
    }
    try {
      for (const figure of await measure()) console.log(row(figure));
    } catch (error) {
      failed = true;
      console.log(`| ${name} | **failed** | | |`);
      console.error(error);
    }
  }
}
cleanUp();
process.exit(failed ? 1 : 0);
