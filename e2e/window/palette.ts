import type { App } from '../support/app.ts';
import { expect } from '../support/window-test.ts';

/** Runs the palette's only command that matches these words. */
export async function runCommand({ page }: App, words: string) {
  await page.keyboard.press('ControlOrMeta+k');
  await page.getByLabel('Find a command').fill(words);
  await expect(page.getByRole('menuitem')).toHaveCount(1);
  await page.getByRole('menuitem').click();
}
