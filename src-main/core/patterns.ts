// The patterns of ssh_config(5), "PATTERNS": `*` is any run of characters, `?` any one, and nothing escapes them.
// OpenSSH compares bytes, so where a name may not be ASCII, pass both sides with one character for each byte.

export function hasWildcard(pattern: string): boolean {
  return pattern.includes('*') || pattern.includes('?');
}

/** Lower-cases as OpenSSH does before it compares host names: A to Z only. */
export function foldCase(text: string): string {
  return /[\u0080-\uffff]/.test(text)
    ? text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase())
    : text.toLowerCase();
}

function fitsAt(text: string, piece: string, at: number): boolean {
  for (let index = 0; index < piece.length; index++) {
    if (piece[index] !== '?' && piece[index] !== text[at + index]) return false;
  }
  return true;
}

/** The first place at or after `from` where a piece without `*` fits, or -1. */
function findPiece(text: string, piece: string, from: number): number {
  if (!piece.includes('?')) return text.indexOf(piece, from);
  if (piece.length > text.length - from) return -1;
  // Shift-And: bit n of `state` says that the piece's first n + 1 characters fit just before here.
  const masks = new Map<string, bigint>();
  const maskOf = (char: string): bigint => {
    const mask =
      masks.get(char) ??
      BigInt(
        `0b${piece
          .split('')
          .map((each) => Number(each === '?' || each === char))
          .reverse()
          .join('')}`,
      );
    masks.set(char, mask);
    return mask;
  };
  const whole = 1n << BigInt(piece.length - 1);
  let state = 0n;
  for (let at = from; at < text.length; at++) {
    state = ((state << 1n) | 1n) & maskOf(text.charAt(at));
    if (state >= whole) return at + 1 - piece.length;
  }
  return -1;
}

/**
 * Whether all of `text` fits one pattern. Letter case counts. Each piece between two stars takes its earliest
 * place and is never tried again, so no pattern can cause backtracking.
 */
export function matchesPattern(text: string, pattern: string): boolean {
  if (!pattern.includes('*')) return text.length === pattern.length && fitsAt(text, pattern, 0);
  const [first = '', ...middle] = pattern.split('*');
  const last = middle.pop() ?? '';
  const end = text.length - last.length;
  if (end < first.length || !fitsAt(text, first, 0) || !fitsAt(text, last, end)) return false;

  let at = first.length;
  for (const piece of middle) {
    const found = findPiece(text, piece, at);
    at = found + piece.length;
    if (found < 0 || at > end) return false;
  }
  return true;
}

/** `negated`: a `!pattern` fits, which overrules every other pattern of the list. */
export type ListMatch = 'match' | 'negated' | 'none';

/**
 * Matches a list such as `*.example.org,!bad.example.org`, given as text or already split (as a `Host` line is).
 * Letter case counts, as it does for principals and namespaces. A list of negations alone never matches.
 */
export function matchPatternList(text: string, list: string | readonly string[]): ListMatch {
  let result: ListMatch = 'none';
  for (const pattern of typeof list === 'string' ? list.split(',') : list) {
    if (!pattern.startsWith('!')) {
      if (result === 'none' && matchesPattern(text, pattern)) result = 'match';
    } else if (matchesPattern(text, pattern.slice(1))) return 'negated';
  }
  return result;
}

/** The same for host names, where letter case doesn't count. */
export function matchHostList(host: string, list: string): ListMatch {
  return matchPatternList(foldCase(host), foldCase(list));
}
