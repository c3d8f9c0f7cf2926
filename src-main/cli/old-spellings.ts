export function translateOldSpellings(args: string[]): string[] {
  return args;
}
