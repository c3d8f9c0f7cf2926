import type { KeyAlgorithm, PrivateKey } from '../../core/keys/algorithm.ts';
import type { Command } from '../command.ts';
import { notBuilt } from '../not-built.ts';

export async function enrol(_command: Command, _algorithm: KeyAlgorithm): Promise<PrivateKey> {
  throw notBuilt();
}
