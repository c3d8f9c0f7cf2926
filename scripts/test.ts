// Runs the checks. `npm test -- STAGE [ARGUMENTS]` runs all of one stage, and hands it the arguments, such as a file's name.
import { join } from 'node:path';
import { onOwnDisplay } from './setup/display.ts';
import { ensureElectron } from './setup/electron.ts';
import { ensureOpenSsh } from './setup/openssh.ts';
import { fail, isRoot, ROOT, run } from './setup/run.ts';
import {
  APP_PACKAGES,
  DISPLAY_PACKAGES,
  ensurePackages,
  PEER_PACKAGES,
  RELEASE_PACKAGES,
} from './setup/system-packages.ts';

const [only, ...extra] = process.argv.slice(2);

ensurePackages([...APP_PACKAGES, ...DISPLAY_PACKAGES], 'needed');
ensurePackages(PEER_PACKAGES, 'optional');
const electron = ensureElectron();
ensureOpenSsh();
await import('./build.ts');

/** A tool by its script, since on Windows its command is a batch file, which only a shell can start. */
const tool = (script: string): string => join(ROOT, 'node_modules', script);
const node = (...args: string[]): boolean => run(process.execPath, args);

const playwrightCommand = (...args: string[]): [string, string[]] =>
  onOwnDisplay([process.execPath, tool('@playwright/test/cli.js'), 'test', ...args, ...extra]);
const playwright = (...args: string[]): boolean => run(...playwrightCommand(...args));

const vitest = (project: string): string[] => [
  tool('vitest/vitest.mjs'),
  'run',
  '--project',
  project,
  ...extra,
];

/** So that `npm test` stays under ten minutes, sweeps and second scenarios run only when their stage is named. */
const unlessNamed = (...args: string[]): string[] => (only === undefined ? args : []);
const THOROUGH_INTEROP = '**/{write-faults,limits,fuzz}.test.ts';

const stages: Record<string, () => boolean> = {
  lint: () => node(tool('@biomejs/biome/bin/biome'), 'ci', '--error-on-warnings', ...extra),
  types: () => node(tool('typescript/bin/tsc'), ...extra),
  imports: () =>
    node(
      tool('dependency-cruiser/bin/dependency-cruiser.mjs'),
      'src-main',
      'src-renderer',
      'src-shared',
      ...extra,
    ),
  unused: () => node(tool('knip/bin/knip.js'), ...extra),
  unit: () => node(...vitest('*unit')),
  // Electron's crypto is BoringSSL and Node's is OpenSSL. The core has to work on both.
  'unit-electron': () =>
    run(electron.binary, vitest('*unit'), { env: { ...process.env, ELECTRON_RUN_AS_NODE: '1' } }),
  interop: () => node(...vitest('interop'), ...unlessNamed('--exclude', THOROUGH_INTEROP)),
  window: () => playwright(...unlessNamed('--grep-invert', '@thorough')),
};

/** These package the product, install it, or break things under it, and take minutes, so they run only when named. */
const namedOnly: typeof stages = {
  journeys: () => playwright('--config', 'e2e/journeys'),
  // With mounts of its own, which nothing else sees, and which end with it.
  faults: () =>
    run('unshare', [isRoot ? '-m' : '-rm', ...playwrightCommand('--config', 'e2e/faults').flat()]),
  release() {
    ensurePackages(RELEASE_PACKAGES, 'needed');
    return node('scripts/dist.ts') && run(...onOwnDisplay([process.execPath, ...vitest('release')]));
  },
};
if (only !== undefined) Object.assign(stages, namedOnly);

if (only !== undefined && !Object.hasOwn(stages, only))
  fail(`There is no stage "${only}". Choose ${Object.keys(stages).join(', ')}.`);

const results = Object.entries(stages)
  .filter(([name]) => only === undefined || name === only)
  .map(([name, stage]) => {
    console.log(`\n== ${name}`);
    const start = performance.now();
    return { name, passed: stage(), seconds: Math.round((performance.now() - start) / 1000) };
  });

console.log();
for (const { name, passed, seconds } of results)
  console.log(`${passed ? 'ok    ' : 'FAILED'} ${name} (${seconds} s)`);
process.exit(results.every(({ passed }) => passed) ? 0 : 1);
