import { ok, run } from '../support/programs.ts';
import { lacksSoftHsm, SOFTHSM, testHsm } from '../support/softhsm.ts';
import { expect, test } from '../support/window-test.ts';

test('a library that crashes is named, and the next one works', async ({ launch, home }) => {
  test.skip(lacksSoftHsm(), 'needs SoftHSM');
  home.write(
    'crash.c',
    '#include <signal.h>\nlong C_GetFunctionList(void *list) { return raise(SIGSEGV); }\n',
  );
  await ok(run('gcc', ['-shared', '-fPIC', '-o', 'crash.so', 'crash.c'], { cwd: home.dir }));
  const app = await launch({ env: (await testHsm()).env });
  const { page, dialog } = app;
  const choose = async (library: string) => {
    await app.willPick(library);
    await dialog().getByRole('button', { name: 'Choose…' }).click();
  };
  await page.keyboard.press('ControlOrMeta+k');
  await page.keyboard.type('pkcs token');
  await expect(page.getByRole('menuitem')).toHaveCount(1);
  await page.keyboard.press('Enter');

  await choose(home.at('crash.so'));
  await expect(dialog()).toContainText('crash.so: The library crashed.');
  await choose(SOFTHSM);
  await expect(dialog()).toContainText('test token');
  await expect(dialog()).not.toContainText('crashed');
});
