import { access } from './access/index.tsx';
import { activity } from './activity/index.tsx';
import { agent } from './agent/index.tsx';
import { certificates } from './certificates/index.tsx';
import type { Feature } from './feature.ts';
import { health } from './health/index.tsx';
import { inspector } from './inspector/index.tsx';
import { keys } from './keys/index.tsx';
import { knownHosts } from './known-hosts/index.tsx';
import { overview } from './overview/index.tsx';
import { pkcs11 } from './pkcs11/index.tsx';
import { revocation } from './revocation/index.tsx';
import { server } from './server/index.tsx';
import { settings } from './settings/index.tsx';
import { signatures } from './signatures/index.tsx';
import { sshConfig } from './ssh-config/index.tsx';
import { tokens } from './tokens/index.tsx';

/** In the order of the sidebar, and of the sections in a key's detail. */
export const FEATURES: readonly Feature[] = [
  overview,
  keys,
  health,
  sshConfig,
  agent,
  inspector,
  tokens,
  access,
  certificates,
  revocation,
  knownHosts,
  signatures,
  server,
  pkcs11,
  activity,
  settings,
];
