import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { secretsInDataFolders } from './secrets.ts';

/** Gives the run one scratch folder, and keeps every test away from the real ~/.ssh, agent and git settings. */
export default function setup() {
  const root = mkdtempSync(join(tmpdir(), 'kw-'));
  Object.assign(process.env, {
    KEYWRIGHT_TEST_ROOT: root,
    KEYWRIGHT_SSH_DIR: join(root, 'ssh'),
    KEYWRIGHT_DATA_DIR: join(root, 'data'),
    GIT_CONFIG_GLOBAL: join(root, 'gitconfig'),
    GIT_CONFIG_NOSYSTEM: '1',
  });
  for (const name of ['SSH_AUTH_SOCK', 'SSH_ASKPASS', 'SSH_ASKPASS_REQUIRE', 'SSH_SK_PROVIDER']) {
    delete process.env[name];
  }
  return () => {
    const leaks = secretsInDataFolders(root);
    rmSync(root, { recursive: true, force: true });
    if (leaks.length > 0) throw new Error(`Secrets were left in data folders:\n${leaks.join('\n')}`);
  };
}
