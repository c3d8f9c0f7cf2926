import type { App } from './app.ts';
import { test as base } from './window-test.ts';

/** Its app takes `etc` in the test's home for /etc/ssh, so that the machine's own known hosts stay out of it. */
export const test = base.extend({
  launch: ({ launch, home }, use) =>
    use(() => launch({ env: { KEYWRIGHT_SYSTEM_HOSTS_DIR: home.at('etc') } })),
});

/** A button of the dialog on top. */
export const button = (app: App, name: string) => app.dialog().getByRole('button', { name, exact: true });
