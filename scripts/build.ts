// Builds the app and the command line into out/.
import { chmodSync, cpSync, globSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { type BuildOptions, type BuildResult, build } from 'esbuild';
import { licenceNotices } from './packaging/licences.ts';
import { ROOT } from './setup/run.ts';

const OUT = join(ROOT, 'out');
const common: BuildOptions = {
  absWorkingDir: ROOT,
  bundle: true,
  logLevel: 'warning',
  legalComments: 'none',
  metafile: true,
};

const workers = globSync('src-main/workers/*.worker.ts', { cwd: ROOT });

function nodeBundle(folder: string, entries: string[], options: BuildOptions = {}): Promise<BuildResult> {
  return build({
    ...common,
    entryPoints: [...entries, 'src-main/workers/host.ts', ...workers].map((path) => ({
      in: path,
      out: basename(path, '.ts'),
    })),
    // One flat folder: workers are found beside whichever chunk starts them.
    outdir: join(OUT, folder),
    platform: 'node',
    target: 'node20',
    format: 'esm',
    splitting: true,
    external: ['electron', 'node-hid', 'koffi', 'cpu-features', '*.node'],
    // The CommonJS libraries in the bundle need these.
    banner: {
      js: "import { createRequire as __createRequire } from 'node:module'; const require = __createRequire(import.meta.url); const __dirname = import.meta.dirname;",
    },
    ...options,
  });
}

rmSync(OUT, { recursive: true, force: true });
const results = await Promise.all([
  nodeBundle('node', ['src-main/app/app.ts', 'src-main/app/launcher.ts', 'src-main/cli/keygen.ts']),
  // A sandboxed preload must be one CommonJS file.
  build({
    ...common,
    entryPoints: ['src-main/app/preload.ts'],
    outfile: join(OUT, 'preload.cjs'),
    format: 'cjs',
    external: ['electron'],
  }),
  build({
    ...common,
    entryPoints: ['src-renderer/main.tsx'],
    outdir: join(OUT, 'page'),
    format: 'esm',
    target: 'chrome146',
    minify: true,
    define: { 'process.env.NODE_ENV': '"production"' },
    loader: { '.woff2': 'file', '.svg': 'file' },
  }),
]);
// The command line is also shipped by itself, away from the project's manifest.
writeFileSync(join(OUT, 'node', 'package.json'), '{ "type": "module" }\n');
writeFileSync(
  join(OUT, 'THIRD-PARTY-LICENSES.txt'),
  licenceNotices(results.flatMap(({ metafile }) => Object.keys(metafile?.inputs ?? {}))),
);
cpSync(join(ROOT, 'src-renderer', 'index.html'), join(OUT, 'page', 'index.html'));
for (const command of ['launcher.js', 'keygen.js']) chmodSync(join(OUT, 'node', command), 0o755);
