// The patterns of ssh_config(5), "PATTERNS": `*` is any run of characters, `?` any one, and nothing escapes them.
// OpenSSH compares bytes, so where a name may not be ASCII, pass both sides with one character for each byte.
import { type ComplexRow, correlator, unitRow } from './correlation.ts';

/** A piece of up to this many characters, or with so few places to go, is simply tried at each place. */
const FEW = 64;
/** Far more than a transform's rounding, and far less than one wrong byte takes from a score. */
const ROUNDING = 1e-6;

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

/**
 * Gives each character a direction, and `?` none. Where the piece fits, all directions agree with the text's, and
 * their correlation is the number of them. A stretch of text costs its length times the logarithm of the piece's.
 */
function findLongPiece(text: string, piece: string, from: number): number {
  const chars = [...new Set(piece.split(''))];
  const angles = new Map(chars.map((char, rank) => [char, (2 * Math.PI * rank) / chars.length]));
  angles.delete('?');
  const size = 2 ** Math.ceil(Math.log2(2 * piece.length));
  const rowOf = (source: string, start: number): ComplexRow =>
    unitRow(size, (index) => angles.get(source.charAt(start + index)));
  const correlate = correlator(rowOf(piece, 0));
  const perfect = piece.replaceAll('?', '').length - ROUNDING;

  const places = size - piece.length + 1;
  const last = text.length - piece.length;
  for (let start = from; start <= last; start += places) {
    const scores = correlate(rowOf(text, start));
    for (let offset = 0; offset < places && start + offset <= last; offset++) {
      if ((scores[offset] ?? 0) > perfect && fitsAt(text, piece, start + offset)) return start + offset;
    }
  }
  return -1;
}

/** The first place at or after `from` where a piece without `*` fits, or -1. */
function findPiece(text: string, piece: string, from: number): number {
  const last = text.length - piece.length;
  // Even `indexOf` may compare most of a piece at every place.
  if (Math.min(piece.length, last - from) > FEW) return findLongPiece(text, piece, from);
  if (!piece.includes('?')) return text.indexOf(piece, from);
  for (let at = from; at <= last; at++) if (fitsAt(text, piece, at)) return at;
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
