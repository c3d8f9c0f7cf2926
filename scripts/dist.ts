// Packages the app into dist/. `--drivable FOLDER` makes, from the present build, the package that tests drive.
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { packageApp } from './package-app.ts';
import { ensureElectron } from './setup/electron.ts';
import { ROOT } from './setup/run.ts';

const { drivable } = parseArgs({ options: { drivable: { type: 'string' } } }).values;

ensureElectron();
if (drivable === undefined) await import('./build.ts');
const folder = await packageApp({ output: drivable ?? join(ROOT, 'dist'), drivable: drivable !== undefined });
console.log(`The unpacked app is in ${folder}`);
