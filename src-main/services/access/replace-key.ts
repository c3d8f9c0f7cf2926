import { randomUUID } from 'node:crypto';
import { dirname, join } from 'node:path';
import {
  MAX_REPLACEMENT_HOSTS,
  type ReplacementChoices,
  type ReplacementList,
  type ReplacementView,
} from '../../../src-shared/contract/access.ts';
import { KeywrightError } from '../../../src-shared/errors.ts';
import type { Job } from '../../../src-shared/job.ts';
import { DEFAULT_CIPHER, DEFAULT_ROUNDS } from '../../../src-shared/key-rules.ts';
import { plural, visibleText } from '../../../src-shared/text.ts';
import { ed25519 } from '../../core/keys/ed25519.ts';
import { fingerprint } from '../../core/keys/fingerprint.ts';
import { type Replacement, ReplacementFiles } from '../../storage/replacements.ts';
import { type AppContext, perApp } from '../app-context.ts';
import type { KeyEntry } from '../keys/key-entry.ts';
import { defaultComment, freeKeyName } from '../keys/key-names.ts';
import { planNewKey } from '../keys/new-key.ts';
import { publicKeyView } from '../keys/public-key-view.ts';
import { keyName } from '../names.ts';
import type { Plan } from '../plans/plan.ts';
import { findKeyUses } from '../ssh-config/key-uses.ts';
import { optionValue } from '../ssh-config/query-config.ts';
import { readSshConfig } from '../ssh-config/read-config.ts';
import { mentionKey } from './explain.ts';
import { hostRow, reachableHosts, requirePublicKey } from './hosts.ts';
import { hostOf, offersKey } from './replace-config.ts';
import { ReplacementRun, storedKey } from './replace-run.ts';
import { SshClient } from './ssh-client.ts';

/** These give no shell, so they aren't even tried. Any other such host is found out at the first connection. */
const FORGES =
  /^(ssh\.|altssh\.)?(github\.com|gitlab\.com|bitbucket\.org|codeberg\.org|dev\.azure\.com|git\.sr\.ht)$/i;

const stateOf = perApp((context) => ({
  files: new ReplacementFiles(join(context.dataDir, 'replacements')),
  running: new Set<string>(),
}));

export interface ReplacementRequest {
  oldKey: KeyEntry;
  forgotten: boolean;
  /** A key that exists, or an Ed25519 key to make. */
  newKey: KeyEntry | { name: string; passphrase: string };
  destinations: string[];
}

export async function replacementChoices(context: AppContext, entry: KeyEntry): Promise<ReplacementChoices> {
  const config = await readSshConfig(context);
  const usesKey = await offersKey(context, config, entry);
  return {
    hosts: reachableHosts(config)
      .slice(0, MAX_REPLACEMENT_HOSTS)
      .map((host) => ({ ...hostRow(host), usesKey: usesKey(host.alias) })),
    newName: await freeKeyName(dirname(entry.path), ed25519.defaultFileName),
  };
}

async function exclusively(context: AppContext, id: string, work: () => Promise<void>): Promise<void> {
  const { running } = stateOf(context);
  if (running.has(id))
    throw new KeywrightError('busy', 'That replacement is running.', 'Wait for it, or cancel it.');
  running.add(id);
  try {
    await work();
  } finally {
    running.delete(id);
    context.changed('access');
  }
}

async function carryOut(
  context: AppContext,
  job: Job,
  replacement: Replacement,
  newPassphrase?: string,
): Promise<void> {
  const newKey = await context.inventory.require(replacement.newKey.path);
  if (newKey.key?.blob !== replacement.newKey.blob) {
    throw new KeywrightError(
      'file-changed',
      `${newKey.path}: It now holds another key.`,
      'Dismiss this replacement, and start again.',
    );
  }
  const found = await context.inventory.find(replacement.oldKey.path);
  const oldKey = found?.key?.blob === replacement.oldKey.blob ? found : undefined;
  const save = (): Promise<void> =>
    stateOf(context)
      .files.save(replacement)
      .then(() => context.changed('access'));
  await save();
  await SshClient.use(context, job, (client) => {
    if (newPassphrase) client.answers.settle(newKey.path, Buffer.from(newPassphrase));
    const destinations = replacement.hosts.map(({ destination }) => destination);
    return new ReplacementRun(
      { context, job, client, replacement, save },
      { oldKey, newKey, destinations },
    ).run();
  });
}

export function resumeReplacement(
  context: AppContext,
  job: Job,
  id: string,
  doneByHand?: string,
): Promise<void> {
  return exclusively(context, id, async () => {
    const replacement = await stateOf(context).files.read(id);
    const host = replacement.hosts.find(
      ({ destination, state }) => destination === doneByHand && state === 'by-hand',
    );
    if (host) host.state = 'done';
    // Ticking off one host is no reason to connect to the others.
    const othersLeft = host && replacement.hosts.some(({ state }) => state !== 'done');
    await (othersLeft ? stateOf(context).files.save(replacement) : carryOut(context, job, replacement));
  });
}

export function dismissReplacement(context: AppContext, id: string): Promise<void> {
  return exclusively(context, id, () => stateOf(context).files.remove(id));
}

export async function listReplacements(context: AppContext): Promise<ReplacementList> {
  const mention = async (stored: Replacement['oldKey']): Promise<ReplacementView['oldKey']> =>
    (await mentionKey(context, { path: stored.path, fingerprint: fingerprint(storedKey(stored)) })) ?? {
      name: '',
      isCertificate: false,
    };
  const { replacements, unreadable } = await stateOf(context).files.list();
  const views = await Promise.all(
    replacements.map(async ({ id, started, oldKey, newKey, hosts, finished }) => ({
      id,
      started: BigInt(started),
      oldKey: await mention(oldKey),
      newKey: await mention(newKey),
      newKeyLine: publicKeyView(storedKey(newKey), newKey.comment).line,
      hosts,
      finished,
    })),
  );
  return { replacements: views, unreadable };
}

function toStored(entry: KeyEntry): Replacement['oldKey'] {
  return {
    path: entry.path,
    blob: requirePublicKey(entry).blob.toString('base64'),
    comment: visibleText(entry.comment),
  };
}

export async function planReplacement(
  context: AppContext,
  { oldKey, forgotten, newKey, ...rest }: ReplacementRequest,
): Promise<Plan<void>> {
  const destinations = [...new Set(rest.destinations)];
  const old = toStored(oldKey);
  if ('path' in newKey && toStored(newKey).blob === old.blob)
    throw new KeywrightError('bad-input', 'That is the same key.', 'Choose another.');
  const folder = dirname(oldKey.path);
  const defaults = {
    type: ed25519.type,
    bits: 256,
    format: 'openssh',
    rounds: DEFAULT_ROUNDS,
    cipher: DEFAULT_CIPHER,
  } as const;
  const making =
    'path' in newKey
      ? undefined
      : await planNewKey(context, { ...defaults, ...newKey, folder, comment: defaultComment(context) });
  const config = await readSshConfig(context);
  const isForge = (destination: string): boolean =>
    FORGES.test(optionValue(config, 'HostName', hostOf(destination))?.[0] ?? hostOf(destination));
  const title = `Replace ${oldKey.name} with ${newKey.name}`;
  const steps =
    'On each host the new key is added, with the old one’s options, and tested. Only then is the old one removed there.';
  const signsForGit = (await findKeyUses(context, oldKey)).git !== undefined;

  return {
    title,
    facts: [['Hosts', destinations.join(', ') || 'None']],
    files: [
      ...(making?.files ?? []),
      ...destinations
        .filter((each) => !isForge(each))
        .map((each) => ({ action: 'edit', path: `${each}:~/.ssh/authorized_keys` }) as const),
    ],
    warnings: making?.warnings,
    names: [keyName(oldKey), ...('path' in newKey ? [keyName(newKey)] : [])],
    confirmation: {
      title: `${title} on ${plural(destinations.length, 'host')}?`,
      detail: [
        steps,
        `ssh’s config${signsForGit ? ' and git’s signing key are' : ' is'} updated. The old key’s file stays.`,
        ...('path' in newKey ? [`New key: ${newKey.key?.sha256}`] : (making?.warnings ?? [])),
        '',
        // Every host is named, since each is being told to trust the key.
        ...Array.from({ length: Math.ceil(destinations.length / 8) }, (_, row) =>
          destinations.slice(row * 8, row * 8 + 8).join(', '),
        ),
      ],
      action: 'Replace',
    },
    async apply(job) {
      await making?.apply(job);
      const made = 'path' in newKey ? newKey : await context.inventory.require(join(folder, newKey.name));
      const replacement: Replacement = {
        version: 1,
        id: randomUUID(),
        started: Math.floor(context.now().getTime() / 1000),
        oldKey: old,
        newKey: toStored(made),
        forgotten,
        hosts: destinations.map((destination) => ({
          destination,
          state: isForge(destination) ? 'by-hand' : 'waiting',
        })),
        finished: false,
      };
      await exclusively(context, replacement.id, () =>
        carryOut(context, job, replacement, 'path' in newKey ? undefined : newKey.passphrase),
      );
    },
  };
}
