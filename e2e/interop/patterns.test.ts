// Lists of patterns at the length where OpenSSH gives up on them.
import { expect, test } from 'vitest';
import { keygen, lacksJudge, makeKey, ok, sshKeygen } from '../support/programs.ts';
import { scratch } from '../support/scratch.ts';

test.skipIf(lacksJudge()).each([
  [1022, 0],
  [1023, 255],
])('a list with a pattern of %i bytes matches as in ssh-keygen', async (length, status) => {
  const files = scratch();
  const key = await makeKey(files.at('key'));
  const signature = files.write(
    'sig',
    await ok(sshKeygen(['-Y', 'sign', '-f', key, '-n', 'file'], { input: 'text' })),
  );
  const long = `*${'a'.repeat(length - 2)}*`;
  for (const patterns of [`ann,${long}`, `!${long},ann`]) {
    const list = files.write('list', `${patterns} ${files.read('key.pub')}`);
    const verify = ['-Y', 'verify', '-f', list, '-I', 'ann', '-n', 'file', '-s', signature];
    const [ours, theirs] = await Promise.all(
      [keygen, sshKeygen].map(async (tool) => [
        (await tool(verify, { input: 'text' })).status,
        (await tool(['-F', 'ann', '-f', list])).status,
      ]),
    );
    expect([ours, ours[0]]).toEqual([theirs, status]);
  }
});
