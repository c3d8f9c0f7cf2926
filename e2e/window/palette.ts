import type { App } from '../support/app.ts';
import { expect } from '../support/window-test.ts';

/** Runs the palette's only command that matches these words. */
export async function runCommand({ page }: App, words: string) {
  // It stays shut while a slow machine shows the progress of the last step.
  await expect(async () => {
    await page.keyboard.press('ControlOrMeta+k');
    await page.getByLabel('Find a command').fill(words, { timeout: 2000 });
    await expect(page.getByRole('menuitem')).toHaveCount(1, { timeout: 2000 });
  }).toPass({ timeout: 60_000 });
  await page.getByRole('menuitem').click();
}
