// After all of the window's tests, nothing that was typed in secret may be in any data folder or log.
import type { ChildProcess } from 'node:child_process';
import { appendFileSync, globSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Page } from '@playwright/test';

const PRIVATE_KEY =
  /PRIVATE KEY-----|PuTTY-User-Key-File|openssh-key-v1|b3BlbnNzaC1rZXkt|SSH PRIVATE KEY FILE/;
/** Chromium's process id and time of day, which may by chance be a PIN. */
const LOG_STAMP = /\[[\d:]+\/\d{6}\./g;
const NOTES = 'typed-secrets';

export function noteSecret(secret: string): void {
  if (process.env.KEYWRIGHT_TEST_ROOT)
    appendFileSync(join(process.env.KEYWRIGHT_TEST_ROOT, NOTES), `${secret}\n`);
}

/** Keeps what the app prints and what its page logs, to be searched as the data folders are. */
export function keepLogs(app: ChildProcess, page: Page): void {
  const root = process.env.KEYWRIGHT_TEST_ROOT;
  if (!root) return;
  const keep = (text: string | Buffer) => appendFileSync(join(root, `${app.pid}.log`), text);
  for (const stream of [app.stdout, app.stderr]) stream.on('data', keep);
  page.on('console', (message) => keep(`${message.text()}\n`));
}

/** Notes whatever goes into a field for a passphrase, a password or a PIN. */
export async function noteTypedSecrets(page: Page): Promise<void> {
  await page.exposeFunction('noteSecret', noteSecret);
  const listen = () =>
    addEventListener(
      'input',
      ({ target }) => target.type === 'password' && void window.noteSecret(target.value),
      true,
    );
  // For a page that is still loading or is loaded again, and for one that is there already.
  await page.addInitScript(listen);
  await page.evaluate(listen).catch(() => {});
}

/** Each file of a data folder, Chromium's own files and logs among them, that holds a secret. */
export function secretsInDataFolders(root: string): string[] {
  const typed = globSync(join(root, NOTES)).flatMap((path) => readFileSync(path, 'utf8').split('\n'));
  // A short one or a single word turns up by chance, and so does a PIN within a longer number.
  const secrets = [...new Set(typed)]
    .filter((secret) => secret.length >= 6 && !/^[a-z]+ ?$/i.test(secret))
    .map(
      (secret) => new RegExp(`(?<![\\w.#])${RegExp.escape(Buffer.from(secret).toString('latin1'))}(?!\\w)`),
    );
  return globSync(['*/data/**/*', '*/data/**/.*', '*.log'], { cwd: root, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .flatMap(({ parentPath, name }) => {
      const path = join(parentPath, name);
      const text = readFileSync(path, 'latin1').replace(LOG_STAMP, '');
      // Without its zeros, UTF-16 reads as plain text.
      const texts = [text, text.replace(/(?<!\0)\0/g, '')];
      return [PRIVATE_KEY, ...secrets]
        .filter((secret) => texts.some((each) => secret.test(each)))
        .map((secret) => `${path}: ${secret.source}`);
    });
}
