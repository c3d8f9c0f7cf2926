// Carries out a replacement. Each step can be repeated, so resuming is running it again for the hosts that are left.
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { HostState } from '../../../src-shared/contract/access.ts';
import { hasCode, KeywrightError, toFailure } from '../../../src-shared/errors.ts';
import type { Job } from '../../../src-shared/job.ts';
import { readClientLog } from '../../core/access/client-log.ts';
import { withKey, withoutKey } from '../../core/access/key-lines.ts';
import { formatKey } from '../../core/key-files/public-line.ts';
import type { PublicKey } from '../../core/keys/algorithm.ts';
import { fingerprint } from '../../core/keys/fingerprint.ts';
import { parsePublicKey } from '../../core/keys/public-key.ts';
import { takingTurns } from '../../core/turns.ts';
import { atPath } from '../../storage/io-errors.ts';
import type { Replacement } from '../../storage/replacements.ts';
import type { AppContext } from '../app-context.ts';
import { refusalError } from './explain.ts';
import { wantedKey } from './hosts.ts';
import { connectWithKey, identityOption } from './login.ts';
import { converse, EDIT_COMMAND, editRemoteFile } from './remote-file.ts';
import { ensureOffered, type KeyChange, nameBothKeys, retireOldKey } from './replace-config.ts';
import { options, type SshClient } from './ssh-client.ts';

/** By default sshd starts to drop connections when ten are logging in, and a jump host sees all of ours. */
const AT_ONCE = 6;

type Host = Replacement['hosts'][number];

export function storedKey({ blob }: Replacement['oldKey']): PublicKey {
  return parsePublicKey(Buffer.from(blob, 'base64'));
}

export interface ReplacementWork {
  context: AppContext;
  job: Job;
  client: SshClient;
  replacement: Replacement;
  save(): Promise<void>;
}

export class ReplacementRun {
  readonly #work: ReplacementWork;
  readonly #keys: KeyChange;
  readonly #oldKey: PublicKey;
  readonly #newKey: PublicKey;
  readonly #inTurn = takingTurns();

  constructor(work: ReplacementWork, keys: KeyChange) {
    this.#work = work;
    this.#keys = keys;
    this.#oldKey = storedKey(work.replacement.oldKey);
    this.#newKey = storedKey(work.replacement.newKey);
  }

  async run(): Promise<void> {
    const { context, client, replacement, save } = this.#work;
    if (replacement.forgotten) client.answers.settle(replacement.oldKey.path, undefined);
    await nameBothKeys(context, this.#keys);
    await client.rereadConfig();
    const oldPub = join(client.folder, 'old.pub');
    await atPath(oldPub, () => writeFile(oldPub, `${formatKey({ key: this.#oldKey })}\n`, { mode: 0o600 }));

    for (const host of replacement.hosts) host.failure = undefined;
    // Every host has the new key before any loses the old, since one may be another's jump host.
    await this.#forEach('Installing the new key', ['waiting', 'installed'], (host) => this.#install(host));
    await this.#forEach('Testing it, and removing the old key', ['installed', 'tested'], (host) =>
      this.#switchOver(host),
    );

    if (replacement.hosts.some(({ state }) => state !== 'done')) return;
    await retireOldKey(context, this.#keys);
    replacement.finished = true;
    await save();
  }

  /** One host's failure is noted in its row, and doesn't stop the others. */
  async #forEach(
    label: string,
    states: HostState[],
    step: (host: Host) => Promise<HostState>,
  ): Promise<void> {
    const { job, replacement, save } = this.#work;
    const queue = replacement.hosts.filter(({ state, failure }) => states.includes(state) && !failure);
    const total = queue.length;
    let ended = 0;
    const drain = async (): Promise<void> => {
      for (let host = queue.shift(); host && !job.signal.aborted; host = queue.shift()) {
        job.progress({ label: `${label}: ${ended} of ${total} hosts`, fraction: ended / total });
        try {
          host.state = await step(host);
        } catch (error) {
          if (!hasCode(error, 'cancelled')) host.failure = toFailure(error);
        }
        ended++;
        await save();
      }
    };
    await Promise.all(Array.from({ length: AT_ONCE }, drain));
    job.signal.throwIfAborted();
  }

  async #install({ destination }: Host): Promise<HostState> {
    const { client, replacement } = this.#work;
    const add = (file: Buffer): Buffer | undefined =>
      withKey(file, this.#newKey, Buffer.from(replacement.newKey.comment), this.#oldKey);
    // Whatever gets in will do, and either key may be the one.
    const keys = [this.#keys.oldKey, this.#keys.newKey].flatMap((entry) =>
      entry?.privateFile ? identityOption(entry.path) : [],
    );
    return (await editRemoteFile(client, destination, add, options(...keys))) === 'no-shell'
      ? 'by-hand'
      : 'installed';
  }

  /** The old key is removed over the very connection that the new key has opened. */
  async #switchOver(host: Host): Promise<HostState> {
    const { client, save } = this.#work;
    const [outcome, verdict] = await connectWithKey(
      client,
      host.destination,
      wantedKey(this.#keys.newKey),
      EDIT_COMMAND,
      (running, judge) =>
        converse(running, async (file) => {
          if (!(await judge()).gotIn) return undefined;
          host.state = 'tested';
          await save();
          await this.#offerNewKey(host);
          return withoutKey(file, this.#oldKey);
        }),
    );
    if (!verdict.gotIn) {
      host.state = 'installed';
      const { code, message, hint } = refusalError(verdict.finding);
      throw new KeywrightError(code, `The new key didn’t get in, so the old one stays. ${message}`, hint);
    }
    // The new key's line may force a command, as the old one's did.
    if (outcome === 'no-shell') return 'by-hand';
    await this.#requireOldRefused(host);
    return 'done';
  }

  #offerNewKey({ destination }: Host): Promise<unknown> {
    const { context, job, client } = this.#work;
    return this.#inTurn(async () => {
      if (await ensureOffered(context, job, this.#keys.newKey, destination)) await client.rereadConfig();
    });
  }

  /** A server says whether it would take a key before anything is signed, so this needs no passphrase. */
  async #requireOldRefused({ destination }: Host): Promise<void> {
    const { client } = this.#work;
    const probe = options(
      identityOption(join(client.folder, 'old.pub')),
      'IdentityAgent=none',
      'BatchMode=yes',
      'PreferredAuthentications=publickey',
    );
    const { user, welcome } = readClientLog((await client.start(destination, probe, 'exit').finish()).lines);
    if (user === undefined)
      throw new KeywrightError(
        'timed-out',
        'The old key was removed, but the host couldn’t be reached to check that.',
        'Resume to check again.',
      );
    if (!welcome.some((key) => key.fingerprint === fingerprint(this.#oldKey))) return;
    throw new KeywrightError(
      'not-allowed',
      'The old key is gone from authorized_keys, but the host still takes it.',
      'Look for it in authorized_keys2 or the host’s central list, or revoke its certificate. Then resume.',
    );
  }
}
