import type { PrivateKey } from '../../core/keys/algorithm.ts';
import type { Command } from '../command.ts';
import { notBuilt } from '../not-built.ts';

export function withTokenFlags(_command: Command, _path: string, _key: PrivateKey): PrivateKey {
  throw notBuilt();
}
