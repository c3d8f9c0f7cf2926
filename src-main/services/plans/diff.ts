import { structuredPatch } from 'diff';
import type { DiffLine } from '../../../src-shared/contract/plans.ts';
import { plural, visibleText } from '../../../src-shared/text.ts';
import { holdsPrivateKey } from '../../core/key-files/formats.ts';

// A review is read by a person, and is worked out on the main thread: it shows the start of a large change.
const MAX_LINES = 200;
const MAX_LINE_LENGTH = 400;
const WINDOW_BYTES = 32 << 10;
const CONTEXT_LINES = 2;
const NEWLINE = 0x0a;

const KINDS: Readonly<Record<string, DiffLine['kind']>> = { '+': 'added', '-': 'removed', ' ': 'same' };

/** Where a diff should start: a few lines before the first byte that differs. */
function startOfChange(before: Buffer, after: Buffer): number {
  let start = 0;
  for (let step = 1 << 16; step >= 1; step >>= 4) {
    const same = (): boolean =>
      before.subarray(start, start + step).equals(after.subarray(start, start + step));
    while (start + step <= before.length && same()) start += step;
  }
  for (let lines = 0; lines <= CONTEXT_LINES; lines++) {
    start = start > 0 ? before.lastIndexOf(NEWLINE, start - 1) : -1;
  }
  return start + 1;
}

function windowOf(bytes: Buffer, start: number): { text: string; cut: boolean } {
  const newline = bytes.indexOf(NEWLINE, start + WINDOW_BYTES);
  const end = newline < 0 ? bytes.length : newline + 1;
  return { text: bytes.toString('utf8', start, end), cut: end < bytes.length };
}

export function diffFiles(before: Buffer, after: Buffer): DiffLine[] {
  if (holdsPrivateKey(before) || holdsPrivateKey(after)) {
    return [{ kind: 'gap', text: 'Not shown, since the file holds a private key.' }];
  }
  const start = startOfChange(before, after);
  const [old, fresh] = [windowOf(before, start), windowOf(after, start)];
  const { hunks } = structuredPatch('', '', old.text, fresh.text, '', '', { context: CONTEXT_LINES });
  const cut = old.cut || fresh.cut;
  // Two windows end on different lines, which looks like one more change.
  const real = cut && hunks.length > 1 ? hunks.slice(0, -1) : hunks;

  const lines = real.flatMap((hunk, index): DiffLine[] => [
    ...(index > 0 ? [{ kind: 'gap', text: '' } as const] : []),
    ...hunk.lines.flatMap((line) => {
      const kind = KINDS[line.charAt(0)];
      const text = line.length > MAX_LINE_LENGTH ? `${line.slice(1, MAX_LINE_LENGTH)}…` : line.slice(1);
      return kind ? { kind, text: visibleText(text.replaceAll('\t', '    ')) } : [];
    }),
  ]);
  const shown = lines.slice(0, MAX_LINES);
  if (cut) shown.push({ kind: 'gap', text: 'The file is long: any later changes are not shown.' });
  else if (lines.length > MAX_LINES)
    shown.push({ kind: 'gap', text: `${plural(lines.length - MAX_LINES, 'more line')}.` });
  return shown;
}
