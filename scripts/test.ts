// Runs every check. `npm test -- STAGE [ARGUMENTS]` runs one, and hands it the arguments, such as a file's name.
import { join } from 'node:path';
import { onOwnDisplay } from './setup/display.ts';
import { ensureElectron } from './setup/electron.ts';
import { ensureOpenSsh } from './setup/openssh.ts';
import { fail, ROOT, run } from './setup/run.ts';
import { APP_PACKAGES, DISPLAY_PACKAGES, ensurePackages, PEER_PACKAGES } from './setup/system-packages.ts';

const [only, ...extra] = process.argv.slice(2);

ensurePackages([...APP_PACKAGES, ...DISPLAY_PACKAGES], 'needed');
ensurePackages(PEER_PACKAGES, 'optional');
const electron = ensureElectron();
ensureOpenSsh();
await import('./build.ts');

const vitest = (project: string): string[] => [
  join(ROOT, 'node_modules/vitest/vitest.mjs'),
  'run',
  '--project',
  project,
  ...extra,
];

const stages: Record<string, () => boolean> = {
  lint: () => run('biome', ['ci', '--error-on-warnings', ...extra]),
  types: () => run('tsc', extra),
  imports: () => run('depcruise', ['src-main', 'src-renderer', 'src-shared', ...extra]),
  unused: () => run('knip', extra),
  unit: () => run(process.execPath, vitest('unit')),
  // Electron's crypto is BoringSSL and Node's is OpenSSL. The core has to work on both.
  'unit-electron': () =>
    run(electron.binary, vitest('unit'), { env: { ...process.env, ELECTRON_RUN_AS_NODE: '1' } }),
  interop: () => run(process.execPath, vitest('interop')),
  window: () => run(...onOwnDisplay(['playwright', 'test', ...extra])),
};

/** These package or install the product, and take minutes, so they run only when named. */
const namedOnly: typeof stages = {
  journeys: () => run(...onOwnDisplay(['playwright', 'test', '--config', 'e2e/journeys', ...extra])),
  release: () =>
    run('npm', ['run', 'dist']) && run(...onOwnDisplay([process.execPath, ...vitest('release')])),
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
