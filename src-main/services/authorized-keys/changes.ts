// What each of the editor's changes does to the file, and how it is put to the user.
import type { KeyOptions } from '../../../src-shared/authorized-key-rules.ts';
import type {
  AuthorizedChange,
  AuthorizedRow,
  LineRef,
} from '../../../src-shared/contract/authorized-keys.ts';
import type { Review, Undoable } from '../../../src-shared/contract/plans.ts';
import { KeywrightError } from '../../../src-shared/errors.ts';
import { plural } from '../../../src-shared/text.ts';
import {
  type AuthorizedLine,
  formatAuthorizedLine,
  parseAuthorizedLine,
} from '../../core/authorized-keys/line.ts';
import { formatOptionList, type LineOption } from '../../core/authorized-keys/option-list.ts';
import { readKeyOptions, writeKeyOptions } from '../../core/authorized-keys/options.ts';
import { describeLine, grantOf, lineProblems } from '../../core/authorized-keys/survey.ts';
import { fingerprint } from '../../core/keys/fingerprint.ts';
import { keyTitle } from '../../core/keys/public-key.ts';
import { fromLineText } from '../../core/text/line-file.ts';
import { toSeconds } from '../../core/time.ts';
import type { AppContext } from '../app-context.ts';
import { diffFiles } from '../plans/diff.ts';
import type { Plan } from '../plans/plan.ts';
import { incomingLines } from './incoming.ts';
import { findRow, type Reading, readSource } from './reading.ts';
import { type AuthorizedKeysSource, applyEdits, type EditReview, type FileEdits } from './source.ts';

interface Draft {
  review: EditReview;
  edits: FileEdits;
}

interface Target extends Reading {
  name: string;
  now: bigint;
}

function requireRow(target: Target, ref: LineRef): AuthorizedRow {
  const row = findRow(target, ref);
  if (row) return row;
  const cause = `${target.name}: Line ${ref.line} has been changed by something else since it was read.`;
  throw new KeywrightError('file-changed', cause, 'Look at the file again, then repeat the change.');
}

/** A line that sshd would pass over is never written. */
function checkedLine(entry: AuthorizedLine): string {
  const [problem] = lineProblems(entry);
  if (problem) throw new KeywrightError('bad-input', problem);
  return formatAuthorizedLine(entry, entry.options, entry.comment);
}

function warningsFor(text: string, now: bigint): string[] {
  return describeLine({ number: 1, text }, now).findings.map((finding) => finding.text);
}

function keyWords({ key, comment }: AuthorizedLine): string {
  return `${keyTitle(key)} ${fingerprint(key)} ${comment.toString()}`;
}

/** For the native dialog, which cuts a long line short: nothing may hide at the end of one. */
function optionWords(options: readonly LineOption[], lead: string): string[] {
  return `${lead}${fromLineText(formatOptionList(options)) || 'no limits'}`.match(/.{1,300}/gs) ?? [];
}

function addition(target: Target, incoming: AuthorizedLine[], options: KeyOptions): Draft {
  const present = new Set(target.rows.map(grantOf));
  const [added, warnings]: [{ entry: AuthorizedLine; text: string }[], string[]] = [[], []];
  for (const given of incoming) {
    // To drop the limits that a line came with would grant more than its sender meant.
    const entry = given.options.length > 0 ? given : { ...given, options: writeKeyOptions(options) };
    const text = checkedLine(entry);
    const grant = grantOf(describeLine({ number: 1, text }, target.now));
    if (grant && present.has(grant)) warnings.push(`${keyWords(entry)} is there already, and is left out.`);
    else added.push({ entry, text });
    present.add(grant);
  }
  if (added.length === 0) {
    const cause = `${incoming.length > 1 ? 'These keys are' : 'That key is'} in ${target.name} already.`;
    throw new KeywrightError('bad-input', cause, 'To change what a key may do, edit its line.');
  }
  warnings.push(...new Set(added.flatMap(({ text }) => warningsFor(text, target.now))));
  const keys = plural(added.length, 'key');
  const detail = added.flatMap(({ entry }) => [
    `+ ${keyWords(entry)}`,
    ...optionWords(entry.options, '   with '),
  ]);
  const confirmation = {
    title: `Let ${keys} log in?`,
    detail: [target.name, ...warnings.slice(0, 5), '', ...detail],
    action: 'Add',
  };
  return {
    review: { title: `Add ${keys}`, warnings, confirmation },
    edits: target.file.plan({ append: added.map(({ text }) => text) }),
  };
}

function rewrite(target: Target, { line }: AuthorizedRow, options: KeyOptions, comment: string): Draft {
  const old = parseAuthorizedLine(target.file.text(line));
  if (!old) throw new KeywrightError('bad-input', `Line ${line} holds no key.`);
  const before = readKeyOptions(old.options);
  const written = writeKeyOptions(options, old.options);
  const unchanged =
    formatOptionList(written) === formatOptionList(writeKeyOptions(before.options, old.options));
  const entry = {
    ...old,
    options: unchanged && before.problems.length === 0 ? old.options : written,
    comment: comment === old.comment.toString() ? old.comment : Buffer.from(comment),
  };
  const text = checkedLine(entry);
  const untouched = entry.options === old.options && entry.comment === old.comment;
  const warnings = [
    ...(before.problems.length > 0
      ? ['sshd passed over this line until now. What it couldn’t read is dropped.']
      : []),
    ...warningsFor(text, target.now),
  ];
  const detail = [
    target.name,
    keyWords(entry),
    ...warnings,
    '',
    ...optionWords(old.options, '− '),
    ...optionWords(entry.options, '+ '),
  ];
  return {
    review: {
      title: `Edit line ${line}`,
      warnings,
      confirmation:
        entry.options === old.options
          ? undefined
          : { title: 'Change what this key may do?', detail, action: 'Change' },
    },
    edits: target.file.plan({ replace: untouched ? [] : [[line, [text]]] }),
  };
}

function removal(target: Target, removed: Set<AuthorizedRow>): Draft {
  const grants = new Set([...removed].map(grantOf));
  const left = target.rows.filter((row) => !removed.has(row) && grantOf(row));
  const copies = left.filter((row) => grants.has(grantOf(row))).slice(0, 10);
  const warnings = [
    ...copies.map(({ line }) => `The same key is also on line ${line}, and can still log in.`),
    ...(left.length === 0 ? ['No key will be left. Make sure that there is another way in.'] : []),
  ];
  return {
    review: { title: `Remove ${plural(removed.size, 'line')}`, warnings },
    edits: target.file.plan({ replace: [...removed].map(({ line }) => [line, []]) }),
  };
}

function mending({ name, rows, quirks }: Target): Draft {
  const keys = rows
    .filter(grantOf)
    .map(({ type, fingerprint, comment }) => `${type} ${fingerprint} ${comment}`);
  const detail = [
    `${name} has ${quirks.join(' and ')}. Once it is mended, these keys can log in:`,
    '',
    ...keys,
  ];
  return {
    review: {
      title: 'Mend the file',
      confirmation: { title: 'Save it as plain text?', detail, action: 'Mend' },
    },
    edits: { replace: [], append: [], mend: true },
  };
}

async function draftChange(
  context: AppContext,
  source: AuthorizedKeysSource,
  change: AuthorizedChange,
): Promise<Draft & Reading> {
  const reading = await readSource(context, source);
  const target = { ...reading, name: source.name, now: toSeconds(context.now()) };
  switch (change.kind) {
    case 'add':
      return { ...reading, ...addition(target, await incomingLines(context, change.files), change.options) };
    case 'edit':
      return {
        ...reading,
        ...rewrite(target, requireRow(target, change.target), change.options, change.comment),
      };
    case 'remove':
      return {
        ...reading,
        ...removal(target, new Set(change.targets.map((ref) => requireRow(target, ref)))),
      };
    case 'mend':
      return { ...reading, ...mending(target) };
  }
}

/** The diff that a change would make, for a form to show while it is filled in. */
export async function previewChange(
  context: AppContext,
  source: AuthorizedKeysSource,
  change: AuthorizedChange,
): Promise<Review> {
  const { review, edits, file, quirks } = await draftChange(context, source, change);
  // Only for showing: UTF-16 and CRs would clutter the diff.
  const mend = quirks.length > 0 || file.bytes.includes('\r');
  const diff = diffFiles(mend ? file.mended() : file.bytes, applyEdits(file.bytes, { ...edits, mend }));
  const files = diff.length > 0 ? [{ action: 'edit' as const, path: source.name, diff }] : [];
  return { title: review.title, warnings: review.warnings, files };
}

export async function planChange(
  context: AppContext,
  source: AuthorizedKeysSource,
  change: AuthorizedChange,
): Promise<Plan<Undoable>> {
  if (!source.plan) throw new KeywrightError('not-allowed', `${source.name} can’t be changed from here.`);
  const { review, edits } = await draftChange(context, source, change);
  return source.plan(review, edits);
}
