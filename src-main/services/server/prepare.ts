// "Prepare a server": the missing host keys, their certificates, and the lines that go with them.
import { basename, dirname, join, posix } from 'node:path';
import type { Preparation, PreparedServer } from '../../../src-shared/contract/server.ts';
import { KeywrightError } from '../../../src-shared/errors.ts';
import type { Job } from '../../../src-shared/job.ts';
import { platform } from '../../../src-shared/platform/platform.ts';
import { HOST_KEY_TYPES } from '../../../src-shared/server-rules.ts';
import { shellCommand } from '../../../src-shared/shell-quote.ts';
import { hasControls } from '../../../src-shared/text.ts';
import { weaknessOf } from '../../core/authorized-keys/survey.ts';
import type { PublicKey } from '../../core/keys/algorithm.ts';
import { fingerprint } from '../../core/keys/fingerprint.ts';
import { keyTitle } from '../../core/keys/public-key.ts';
import type { WriteChange } from '../../storage/changes.ts';
import { displayPath } from '../../storage/paths.ts';
import type { AppContext } from '../app-context.ts';
import { requireAuthority } from '../certificates/authorities.ts';
import { checkIssuable, planIssue } from '../certificates/issue.ts';
import { certificatePathOf, publicPathOf } from '../keys/key-paths.ts';
import { describeChange, type Plan } from '../plans/plan.ts';
import {
  hostKeyName,
  hostKeyPath,
  makeHostKey,
  readHostKey,
  roomForKey,
  SERVER_FOLDER,
} from './host-keys.ts';
import { installFilesCommand, mayWriteIn, stagingFolder } from './install.ts';
import { serverLines } from './server-lines.ts';

interface Folders {
  /** Where sshd will read the keys. */
  target: string;
  /** Where Keywright writes. */
  work: string;
  remote: boolean;
}

interface HostKey {
  type: string;
  key: PublicKey;
  /** Where its private half is or will be on this computer. Absent when only its .pub is here. */
  path?: string;
  changes: WriteChange[];
}

async function foldersFor(context: AppContext, { place, names: [name = ''] }: Preparation): Promise<Folders> {
  const remote = place === 'remote';
  const system = remote ? SERVER_FOLDER : platform.systemSshFolder(context.env);
  const target = typeof place === 'string' ? system : context.files.pathOf(place.folder, 'folder');
  if (hasControls(target))
    throw new KeywrightError(
      'bad-input',
      'sshd_config can’t name that folder.',
      'Choose one with a plainer name.',
    );
  return {
    target,
    remote,
    work: !remote && (await mayWriteIn(target)) ? target : stagingFolder(context, name),
  };
}

/** A lone .pub stands for a key that is on the server already, and so is never replaced here. */
async function existingKey(type: string, folder: string): Promise<HostKey | undefined> {
  const path = hostKeyPath(folder, type);
  if (!(await roomForKey(path))) return { type, key: (await readHostKey(path)).key, path, changes: [] };
  if ((await roomForKey(path)) !== 'nothing' || (await roomForKey(publicPathOf(path)))) return undefined;
  return { type, key: (await readHostKey(publicPathOf(path))).key, changes: [] };
}

async function hostKeysFor(
  context: AppContext,
  job: Job,
  request: Preparation,
  { target, work, remote }: Folders,
): Promise<HostKey[]> {
  const keys: HostKey[] = [];
  for (const type of HOST_KEY_TYPES.filter((each) => request.types.includes(each))) {
    const kept = (remote ? undefined : await existingKey(type, target)) ?? (await existingKey(type, work));
    const path = hostKeyPath(work, type);
    const wanted = {
      type,
      path,
      over: (await roomForKey(path)) ?? 'nothing',
      comment: request.names[0] ?? '',
    };
    keys.push(kept ?? { type, path, ...(await makeHostKey(context, job, wanted)) });
  }
  return keys;
}

function warningsFor(context: AppContext, keys: HostKey[], { target, work, remote }: Folders): string[] {
  const elsewhere = `Keywright may not write to ${target}, so new files go to ${displayPath(context, work)}, with a command that installs them.`;
  return [
    ...(remote || work === target ? [] : [elsewhere]),
    ...keys.flatMap(({ key }) =>
      weaknessOf(key) ? `The ${keyTitle(key)} key that is there is too weak to trust.` : [],
    ),
    ...keys.flatMap(({ key, path }) =>
      path
        ? []
        : `Only the .pub of the ${keyTitle(key)} key is here. Its private half must be on the server.`,
    ),
  ];
}

function commandsFor(
  { names: [name = ''], port, certify }: Preparation,
  keys: HostKey[],
  { target, work, remote }: Folders,
): Pick<PreparedServer, 'copyCommand' | 'installCommand'> {
  const privateKeys = keys.flatMap(({ path }) => (path && dirname(path) === work ? path : []));
  const certificates = certify ? keys.map(({ type }) => certificatePathOf(hostKeyPath(work, type))) : [];
  const publicFiles = [...privateKeys.map(publicPathOf), ...certificates];
  if (work === target || publicFiles.length === 0) return {};
  const host = name.includes(':') ? `[${name}]` : name;
  return {
    copyCommand: remote
      ? shellCommand('scp', '-rp', port === 22 ? [] : ['-P', `${port}`], work, `${host}:`)
      : undefined,
    installCommand: installFilesCommand({
      from: remote ? basename(work) : work,
      to: target,
      privateKeys,
      publicFiles,
    }),
  };
}

/** The new keys are made now, in memory, so that the CA's review can name what it will sign. */
export async function planPrepare(
  context: AppContext,
  job: Job,
  request: Preparation,
): Promise<Plan<PreparedServer>> {
  const { names, port, certify } = request;
  const [name = ''] = names;
  if (certify?.profile.kind === 'user')
    throw new KeywrightError('bad-input', 'A host needs a host certificate.');
  if (certify) await checkIssuable(context, certify.authority, certify.profile);
  const folders = await foldersFor(context, request);
  const keys = await hostKeysFor(context, job, request, folders);
  const orders = keys.map(({ key, type }) => {
    const path = certificatePathOf(hostKeyPath(folders.work, type));
    return { key, path, identity: name, principals: names, comment: name };
  });
  // The CA's plan looks at where its files will go.
  if (certify) await context.writer.ensureFolder(folders.work);
  const issue = certify && (await planIssue(context, { ...certify, orders }));
  const authority = certify && (await requireAuthority(context, certify.authority)).publicKey;

  const title = `Prepare ${name}`;
  const changes = keys.flatMap((key) => key.changes);
  const made = keys.filter((key) => key.changes.length > 0);
  const titlesOf = (some: HostKey[]): string => some.map(({ key }) => keyTitle(key)).join(', ') || 'None';
  const warnings = [...warningsFor(context, keys, folders), ...(issue?.warnings ?? [])];
  const where = `New keys in ${displayPath(context, folders.work)}: ${titlesOf(made)}`;
  const commands = made.map(({ type, path = '' }) =>
    shellCommand('ssh-keygen', '-t', type, '-N', '', '-C', name, '-f', { path: displayPath(context, path) }),
  );
  return {
    title,
    facts: [
      ['Names', names.join(', ')],
      ['New keys', titlesOf(made)],
      ['Kept as they are', titlesOf(keys.filter((key) => !made.includes(key)))],
      ...(issue?.facts?.filter(([label]) => /^(Signed|Valid)/.test(label)) ?? []),
    ],
    files: [
      ...(await Promise.all(changes.map((change) => describeChange(context, change)))),
      ...(issue?.files ?? []),
    ],
    warnings,
    command: [...commands, ...(issue?.command ? [issue.command] : [])].join('\n'),
    confirmation: issue?.confirmation && {
      ...issue.confirmation,
      detail: [...issue.confirmation.detail, where, ...warnings],
    },

    async apply(applying) {
      if (changes.length > 0) await context.writer.ensureFolder(folders.work);
      await context.writer.commit(title, changes);
      await issue?.apply(applying);
      const inTarget = (file: string): string => (folders.remote ? posix.join : join)(folders.target, file);
      const served = keys.map(({ key, type }) => ({ key, path: inTarget(hostKeyName(type)) }));
      return {
        folder: context.files.grant(
          changes.length > 0 || issue || folders.remote ? folders.work : folders.target,
          'found:server',
        ),
        keys: keys.map(({ type, key, changes: own }) => ({
          name: hostKeyName(type),
          type: keyTitle(key),
          fingerprint: fingerprint(key),
          made: own.length > 0,
        })),
        ...commandsFor(request, keys, folders),
        ...serverLines({ names, port, keys: served, authority }),
      };
    },
  };
}
