/** Quotes one word for a POSIX shell. A leading `~/` stays outside the quotes, so that it still expands. */
export function shellPath(path: string): string {
  return path.startsWith('~/') ? `~/${shellWord(path.slice(2))}` : shellWord(path);
}

/** Quotes one word for a POSIX shell, so that nothing in it expands. */
export function shellWord(word: string): string {
  return /^[\w@%+:,./-][\w@%+=:,./-]*$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

export type CommandPart = string | { path: string } | false | undefined;

/** A command to show to the user. Parts that are `false` or undefined are left out. */
export function shellCommand(...parts: (CommandPart | CommandPart[])[]): string {
  return parts
    .flat()
    .filter((part) => part !== false && part !== undefined)
    .map((part) => (typeof part === 'string' ? shellWord(part) : shellPath(part.path)))
    .join(' ');
}
