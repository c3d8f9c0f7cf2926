import { notBuilt } from '../not-built.ts';

export async function run(): Promise<void> {
  throw notBuilt();
}
