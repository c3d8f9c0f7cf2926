// The settings that Keywright gives a server. They go into a file of their own in sshd_config.d, which only grows.
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { asByteText } from '../../core/text/clean-text.ts';
import { fromLineText, LineFile } from '../../core/text/line-file.ts';
import { type EditChange, PUBLIC_MODE } from '../../storage/changes.ts';
import { atPath, ignoreMissing } from '../../storage/io-errors.ts';
import { readSnapshot } from '../../storage/read-file.ts';
import { MAX_CONFIG_BYTES } from '../ssh-config/read-config.ts';

export const MAIN_CONFIG = 'sshd_config';
export const DROP_INS = 'sshd_config.d';
export const OWN_DROP_IN = 'keywright.conf';
export const TRUST_FILE = 'trusted_user_ca_keys';

export interface Settings {
  /** Lines of sshd_config. */
  lines: string[];
  /** The key of the CA whose users may log in, for `TRUST_FILE`. */
  trustedKey?: string;
}

function keywordOf(line: string): string {
  return /^\w*/.exec(line)?.[0].toLowerCase() ?? '';
}

/** Of any other setting sshd takes the first, and a drop-in is read first: ours would switch the server's own off. */
export function mayRepeat(line: string): boolean {
  return ['hostkey', 'hostcertificate'].includes(keywordOf(line));
}

function linesIn(file: LineFile): string[] {
  return Array.from(file.lines(), ({ text }) => fromLineText(text.replace(/^[ \t]+/, '')).trimEnd());
}

async function readLines(path: string): Promise<string[] | undefined> {
  const snapshot = await readSnapshot(path, MAX_CONFIG_BYTES).catch(ignoreMissing);
  return snapshot && linesIn(new LineFile(snapshot.bytes));
}

async function readDropIns(folder: string): Promise<string[]> {
  const names = (await atPath(folder, () => readdir(folder)).catch(ignoreMissing)) ?? [];
  const files = names.filter((name) => name.endsWith('.conf')).map((name) => readLines(join(folder, name)));
  return (await Promise.all(files)).flatMap((lines) => lines ?? []);
}

/** No change, if the file has all of these lines. */
async function appending(path: string, lines: string[]): Promise<EditChange[]> {
  const lacking = (present: string[] = []): string[] => lines.filter((line) => !present.includes(line));
  const edit = (bytes: Buffer | undefined): Buffer => {
    const file = new LineFile(bytes);
    return file.with({ append: lacking(linesIn(file)).map((line) => asByteText(line)) });
  };
  if (lacking(await readLines(path)).length === 0) return [];
  return [{ action: 'edit', path, edit, mode: PUBLIC_MODE, limit: MAX_CONFIG_BYTES }];
}

/** For a folder in which Keywright may write. The warnings say what is left to the admin. */
export async function settingsChanges(
  folder: string,
  { lines, trustedKey }: Settings,
): Promise<{ changes: EditChange[]; warnings: string[] }> {
  const main = await readLines(join(folder, MAIN_CONFIG));
  const present = [...(main ?? []), ...(await readDropIns(join(folder, DROP_INS)))];
  const rivalOf = (line: string): string | undefined =>
    mayRepeat(line)
      ? undefined
      : present.find((other) => other !== line && keywordOf(other) === keywordOf(line));
  const free = lines.filter((line) => rivalOf(line) === undefined);
  const isTrustFileRead = free.some((line) => keywordOf(line) === 'trustedusercakeys');
  const isIncluded = main?.some((line) => keywordOf(line) === 'include' && line.includes(DROP_INS)) ?? true;
  return {
    changes: [
      ...(trustedKey && isTrustFileRead ? await appending(join(folder, TRUST_FILE), [trustedKey]) : []),
      ...(await appending(
        join(folder, DROP_INS, OWN_DROP_IN),
        free.filter((line) => !present.includes(line)),
      )),
    ],
    warnings: [
      ...lines
        .filter((line) => !free.includes(line))
        .map(
          (line) =>
            `The server has “${rivalOf(line)}”, and sshd reads only one such line. So “${line}” is left out: join the two yourself.`,
        ),
      ...(isIncluded
        ? []
        : [`Its ${MAIN_CONFIG} doesn’t include ${DROP_INS}, so put the lines into it yourself.`]),
    ],
  };
}
