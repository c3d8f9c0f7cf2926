// The client side of draft-miller-ssh-agent.
import { KeywrightError } from '../../../src-shared/errors.ts';
import {
  type Certificate,
  type KeyOrCertificate,
  parseKeyOrCertificate,
  wireBlob,
} from '../../core/certificates/certificate.ts';
import type { PrivateKey } from '../../core/keys/algorithm.ts';
import { encodePrivateKey } from '../../core/keys/private-key.ts';
import { signatureName } from '../../core/keys/public-key.ts';
import { chooseSignatureName, type Signer } from '../../core/keys/signer.ts';
import { Reader } from '../../core/wire/reader.ts';
import { Writer } from '../../core/wire/writer.ts';
import { agentAddress, type ExchangeOptions, exchange, noAgent } from './connection.ts';
import { REPLY, REQUEST } from './messages.ts';

const CONSTRAINT = { lifetime: 1, confirm: 2, extension: 255 } as const;
const SIGNATURE_FLAGS: Readonly<Record<string, number>> = { 'rsa-sha2-256': 2, 'rsa-sha2-512': 4 };
const PROMPT_REPLY: ExchangeOptions = { timeoutMs: 10_000 };

export interface AgentIdentity {
  blob: Buffer;
  comment: Buffer;
  /** Absent for a type that Keywright doesn't know. */
  entry?: KeyOrCertificate;
}

export interface AddOptions {
  comment: Buffer;
  /** Adds the key as this certificate. To have both, add it twice. */
  certificate?: Certificate;
  lifetimeSeconds?: number;
  confirm?: boolean;
  /** For a FIDO key: the library through which the agent reaches the token. */
  provider?: string;
}

function parseIdentity(reader: Reader): AgentIdentity {
  const [blob, comment] = [reader.string(), reader.string()];
  try {
    return { blob, comment, entry: parseKeyOrCertificate(blob) };
  } catch (error) {
    if (error instanceof KeywrightError) return { blob, comment };
    throw error;
  }
}

function encodeIdentity(key: PrivateKey, certificate: Certificate | undefined): Buffer {
  const plain = encodePrivateKey(key);
  if (!certificate) return plain;
  const fields = new Reader(plain, 'the private key');
  // The name, and then what the certificate has already.
  for (let skipped = 0; skipped <= (key.algorithm.fieldsInCertificate ?? 0); skipped++) fields.string();
  const identity = new Writer()
    .string(key.algorithm.certificateName)
    .string(certificate.blob)
    .bytes(fields.rest());
  plain.fill(0);
  return identity.finish();
}

function encodeConstraints(
  key: PrivateKey,
  { lifetimeSeconds, confirm, provider = 'internal' }: AddOptions,
): Buffer {
  const writer = new Writer();
  if (lifetimeSeconds) writer.uint8(CONSTRAINT.lifetime).uint32(lifetimeSeconds);
  if (confirm) writer.uint8(CONSTRAINT.confirm);
  if (key.algorithm.onToken)
    writer.uint8(CONSTRAINT.extension).string('sk-provider@openssh.com').string(provider);
  return writer.finish();
}

/** The agent that an environment names. Each call fails with `device-missing` when there is none. */
export class Agent {
  readonly #address: string | undefined;

  constructor(env: NodeJS.ProcessEnv) {
    this.#address = agentAddress(env);
  }

  async list(): Promise<AgentIdentity[]> {
    const reply = await this.#call(new Writer().uint8(REQUEST.list), REPLY.identities, 'list its keys');
    const identities: AgentIdentity[] = [];
    for (let count = reply.uint32(); count > 0; count--) identities.push(parseIdentity(reply));
    return identities;
  }

  async add(key: PrivateKey, options: AddOptions): Promise<void> {
    const constraints = encodeConstraints(key, options);
    const identity = encodeIdentity(key, options.certificate);
    const message = new Writer()
      .uint8(constraints.length > 0 ? REQUEST.addConstrained : REQUEST.add)
      .bytes(identity)
      .string(options.comment)
      .bytes(constraints);
    identity.fill(0);
    await this.#call(message, REPLY.success, 'take the key').finally(() => message.finish().fill(0));
  }

  async remove(blob: Buffer): Promise<void> {
    await this.#call(new Writer().uint8(REQUEST.remove).string(blob), REPLY.success, 'remove the key');
  }

  async removeAll(): Promise<void> {
    await this.#call(new Writer().uint8(REQUEST.removeAll), REPLY.success, 'remove its keys');
  }

  /** `entry` must be as the agent holds it: a certificate and its plain key are two identities. */
  signer(entry: KeyOrCertificate, signal?: AbortSignal): Signer {
    return {
      publicKey: entry.key,
      sign: async (data, wanted) => {
        const name = chooseSignatureName(entry.key, wanted);
        const message = new Writer()
          .uint8(REQUEST.sign)
          .string(wireBlob(entry))
          .string(data)
          .uint32(SIGNATURE_FLAGS[name] ?? 0);
        const signature = (await this.#call(message, REPLY.signature, 'sign', { signal })).string();
        // An old agent ignores the flags, and signs with SHA-1.
        if (signatureName(signature) === name) return signature;
        throw new KeywrightError(
          'device-failed',
          `The ssh-agent can’t make a ${name} signature.`,
          'Use a newer agent.',
        );
      },
      close() {},
    };
  }

  async #call(message: Writer, expected: number, what: string, options = PROMPT_REPLY): Promise<Reader> {
    if (this.#address === undefined) throw noAgent();
    const reply = new Reader(await exchange(this.#address, message.finish(), options), 'the agent’s reply');
    if (reply.uint8() === expected) return reply;
    throw new KeywrightError(
      'device-failed',
      `The ssh-agent refused to ${what}.`,
      'It may be locked, not know this key or its type, or have had its confirmation declined.',
    );
  }
}
