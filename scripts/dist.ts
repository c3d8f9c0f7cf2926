// Packages the app into dist/.
//   --targets dmg,zip    electron-builder's own targets, in place of this system's usual ones
//   --drivable FOLDER    only an unpacked app that tests can drive, from the present build
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { makeDeb, makeTarball } from './packaging/linux.ts';
import { packageApp } from './packaging/unpacked.ts';
import { ensureElectron } from './setup/electron.ts';
import { findProgram, ROOT } from './setup/run.ts';

const { drivable, targets } = parseArgs({
  options: { drivable: { type: 'string' }, targets: { type: 'string' } },
}).values;
const isLinux = process.platform === 'linux';

ensureElectron();
if (drivable !== undefined) {
  await packageApp({ output: drivable, targets: ['dir'], drivable: true });
} else {
  const output = join(ROOT, 'dist');
  rmSync(output, { recursive: true, force: true });
  await import('./build.ts');
  // AppImage needs tools that electron-builder downloads, so on Linux it is made only when asked for.
  const unpacked = await packageApp({
    output,
    targets: targets?.split(',') ?? (isLinux ? ['dir'] : undefined),
  });
  console.log(unpacked);
  if (isLinux) console.log(makeTarball(unpacked, output));
  if (isLinux && findProgram('dpkg-deb')) console.log(makeDeb(unpacked, output));
}
