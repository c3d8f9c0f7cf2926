import { join } from 'node:path';
import { ROOT } from '../../scripts/setup/run.ts';
import { ok, run } from '../support/programs.ts';
import { scratch } from '../support/scratch.ts';

/** Packages the app once for all journeys, unless KEYWRIGHT_PACKAGED_APP names the executable of a drivable one. */
export default async function packageOnce() {
  if (process.env.KEYWRIGHT_PACKAGED_APP) return;
  const output = scratch();
  await ok(run(process.execPath, [join(ROOT, 'scripts/dist.ts'), '--drivable', output.dir]));
  const folder = process.arch === 'x64' ? 'linux-unpacked' : `linux-${process.arch}-unpacked`;
  process.env.KEYWRIGHT_PACKAGED_APP = output.at(`${folder}/keywright`);
}
