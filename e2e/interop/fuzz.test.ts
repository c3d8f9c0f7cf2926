import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../../scripts/setup/run.ts';
import { lacksKeyPeers } from '../support/key-samples.ts';
import { run } from '../support/programs.ts';

// Nothing else builds the fuzzer, so it would fall behind the parsers unseen.
test.skipIf(lacksKeyPeers())('each target of the fuzzer still runs its seeds', async () => {
  const { stdout, stderr } = await run(process.execPath, [
    join(ROOT, 'scripts', 'fuzz.ts'),
    '--seconds',
    '0',
  ]);
  expect(stdout.match(/→ \d{2,} branches/g), stderr).toHaveLength(14);
  expect(stdout).not.toMatch(/Error|crashed|hangs/);
});
