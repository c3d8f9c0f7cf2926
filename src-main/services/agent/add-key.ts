// Handing a key file to the ssh-agent, as `ssh-add` does.
import { ignoreOurs, KeywrightError } from '../../../src-shared/errors.ts';
import type { Job } from '../../../src-shared/job.ts';
import { shellCommand } from '../../../src-shared/shell-quote.ts';
import { plural } from '../../../src-shared/text.ts';
import { type Certificate, parseCertificate } from '../../core/certificates/certificate.ts';
import { notAPrivateKey } from '../../core/key-files/formats.ts';
import type { PrivateKey, PublicKey } from '../../core/keys/algorithm.ts';
import { fingerprint } from '../../core/keys/fingerprint.ts';
import { sameKey } from '../../core/keys/public-key.ts';
import { isSecurityKey, SK_FLAG } from '../../core/keys/security-key.ts';
import { toSeconds } from '../../core/time.ts';
import { Agent, type AgentIdentity } from '../../devices/agent/agent.ts';
import { displayPath } from '../../storage/paths.ts';
import { type AppContext, perApp } from '../app-context.ts';
import type { Confirmation, Context } from '../context.ts';
import { type LoadedKeyFile, loadKeyFile, requirePrivateMode, withUnlocked } from '../keys/load-key.ts';
import { certificateName } from '../names.ts';
import type { Plan } from '../plans/plan.ts';

export interface AgentLimits {
  lifetimeSeconds?: number;
  /** The agent asks before each use. */
  confirm?: boolean;
}

export interface KnownLimits {
  /** In milliseconds since 1970. */
  until?: number;
  confirm: boolean;
}

/** An agent never tells its limits, so those that were set from here are remembered, by fingerprint. */
export const knownLimitsOf = perApp(() => new Map<string, KnownLimits>());

/** The user certificates that lie with the key and haven't run out. */
async function usableCertificates(context: AppContext, path: string): Promise<Certificate[]> {
  const now = toSeconds(context.now());
  return ((await context.inventory.find(path))?.certificates ?? [])
    .flatMap(({ certificate }) => (certificate ? parseCertificate(Buffer.from(certificate, 'base64')) : []))
    .filter(({ kind, validBefore }) => kind === 'user' && validBefore > now);
}

function identitiesOf(identities: AgentIdentity[], key: PublicKey): AgentIdentity[] {
  return identities.filter(({ entry }) => entry && sameKey(entry.key, key));
}

function describeLifetime(seconds: number): string {
  if (seconds % 3600 === 0) return plural(seconds / 3600, 'hour');
  return seconds % 60 === 0 ? plural(seconds / 60, 'minute') : plural(seconds, 'second');
}

function limitFacts({ lifetimeSeconds, confirm }: AgentLimits): [string, string][] {
  return [
    ['Kept', lifetimeSeconds ? `For ${describeLifetime(lifetimeSeconds)}` : 'Until the agent stops'],
    ['Each use', confirm ? 'The agent asks you first' : 'Without asking'],
  ];
}

function confirmationFor(context: AppContext, path: string, limits: AgentLimits): Confirmation {
  return {
    title: 'Hand this key to the ssh-agent?',
    detail: [
      `Key: ${displayPath(context, path)}`,
      ...limitFacts(limits).map((fact) => fact.join(': ')),
      '',
      'Programs that can reach the agent can then log in with it, and so can hosts that you forward the agent to.',
    ],
    action: 'Add to the agent',
  };
}

async function loadForAgent(path: string): Promise<LoadedKeyFile> {
  const loaded = await loadKeyFile(path);
  if (!loaded.file.unlock) throw notAPrivateKey();
  requirePrivateMode(loaded);
  const algorithm = loaded.file.publicKey?.algorithm;
  if (algorithm?.obsolete) {
    throw new KeywrightError(
      'format-unsupported',
      `${path}: Today’s ssh-agent doesn’t take ${algorithm.title} keys.`,
      'Make a new key.',
    );
  }
  return loaded;
}

/** Unlocks the key for `use`. One that asks nothing of the user needs their native yes, unless that was given. */
function withKey<T>(
  context: AppContext,
  job: Job,
  loaded: LoadedKeyFile,
  unconfirmed: Confirmation | undefined,
  use: (key: PrivateKey, comment: Buffer) => Promise<T>,
): Promise<T> {
  return withUnlocked(context, job, loaded, async ({ key, comment }) => {
    const needsPresence = isSecurityKey(key) && key.secret.flags & (SK_FLAG.touch | SK_FLAG.verify);
    if (unconfirmed && !loaded.file.protection && !needsPresence) await context.vouch(unconfirmed);
    return use(key, comment?.length ? comment : Buffer.from(loaded.path));
  }).finally(() => context.changed('agent'));
}

/** Adds the key at `path` and its certificates. The result is the number of certificates. */
export async function planAddToAgent(
  context: AppContext,
  path: string,
  limits: AgentLimits,
): Promise<Plan<number>> {
  const agent = new Agent(context.env);
  // Nobody should type a passphrase only to hear that there is no agent.
  await agent.list();
  const loaded = await loadForAgent(path);
  const certificates = await usableCertificates(context, path);
  const confirmation = confirmationFor(context, path, limits);
  const asksFirst = !loaded.file.protection && !loaded.file.publicKey?.algorithm.onToken;
  const { lifetimeSeconds, confirm = false } = limits;
  const shown = displayPath(context, path);
  return {
    title: `Add ${shown} to the agent`,
    facts: [
      ['Key', shown],
      [
        'Certificate',
        certificates.map(({ keyId }) => keyId.toString() || 'No name').join(', ') || 'None',
        certificates.map(certificateName),
      ],
      ...limitFacts(limits),
    ],
    files: [],
    command: shellCommand('ssh-add', confirm && '-c', lifetimeSeconds ? ['-t', `${lifetimeSeconds}`] : [], {
      path: shown,
    }),
    confirmation: asksFirst ? confirmation : undefined,
    apply: (job) =>
      withKey(context, job, loaded, asksFirst ? undefined : confirmation, async (key, comment) => {
        await agent.add(key, { comment, ...limits });
        const until = lifetimeSeconds && context.now().getTime() + lifetimeSeconds * 1000;
        knownLimitsOf(context).set(fingerprint(key.publicKey), { until: until || undefined, confirm });
        // A PEM file's certificates were paired with it on the word of its .pub.
        const own = certificates.filter((certificate) => sameKey(certificate.key, key.publicKey));
        for (const certificate of own) await agent.add(key, { comment, certificate, ...limits });
        return own.length;
      }),
  };
}

/** Whether the agent holds this key, plain or as a certificate. False when there is no agent. */
export async function agentHolds({ env }: Context, key: PublicKey): Promise<boolean> {
  const identities = (await new Agent(env).list().catch(ignoreOurs)) ?? [];
  return identitiesOf(identities, key).length > 0;
}

/**
 * After a renewal: gives the agent `certificate` for the private key at `path`, and takes out that key's older ones
 * from the same CA. It asks for the passphrase, or natively if there is none. The plain key's entry is left as it
 * is, and the certificate gets the limits that Keywright last set for the key. Ask `agentHolds` first.
 */
export async function refreshInAgent(
  context: AppContext,
  job: Job,
  path: string,
  certificate: Certificate,
): Promise<void> {
  const agent = new Agent(context.env);
  const stale = identitiesOf(await agent.list(), certificate.key).filter(
    ({ blob, entry }) =>
      entry?.certificate &&
      sameKey(entry.certificate.authority, certificate.authority) &&
      !blob.equals(certificate.blob),
  );
  const { until = 0, confirm } = knownLimitsOf(context).get(fingerprint(certificate.key)) ?? {};
  const left = Math.ceil((until - context.now().getTime()) / 1000);
  const limits = { confirm, lifetimeSeconds: left > 0 ? left : undefined };
  const loaded = await loadForAgent(path);
  await withKey(context, job, loaded, confirmationFor(context, path, limits), async (key, comment) => {
    if (!sameKey(key.publicKey, certificate.key))
      throw new KeywrightError('bad-input', `${path}: The certificate is for another key.`);
    await agent.add(key, { comment, certificate, ...limits });
    for (const { blob } of stale) await agent.remove(blob);
  });
}
