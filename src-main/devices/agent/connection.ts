import { connect } from 'node:net';
import { cancelled, KeywrightError } from '../../../src-shared/errors.ts';
import { platform } from '../../../src-shared/platform/platform.ts';
import { Writer } from '../../core/wire/writer.ts';

/** OpenSSH's own limit on a message. */
const MAX_REPLY_BYTES = 256 << 10;

export function agentAddress(env: NodeJS.ProcessEnv): string | undefined {
  return env.SSH_AUTH_SOCK || platform.agentAddress;
}

export function noAgent(): KeywrightError {
  return new KeywrightError(
    'device-missing',
    'No ssh-agent is running.',
    `Start one with: ${platform.agentStart.command}`,
  );
}

export interface ExchangeOptions {
  signal?: AbortSignal;
  /** Absent for a request that may wait for the user, as a signature with confirmation or touch does. */
  timeoutMs?: number;
}

/** One request and its reply, each behind its length, on a connection of their own. */
export function exchange(
  address: string,
  message: Buffer,
  { signal, timeoutMs }: ExchangeOptions,
): Promise<Buffer> {
  const socket = connect({ path: address, signal, timeout: timeoutMs });
  const failed = (cause: string): KeywrightError =>
    new KeywrightError('device-failed', `The ssh-agent ${cause}.`, 'Restart the agent.');
  return new Promise<Buffer>((resolve, reject) => {
    let received = Buffer.alloc(0);
    socket.on('data', (chunk: Buffer) => {
      received = Buffer.concat([received, chunk]);
      const length = received.length < 4 ? undefined : received.readUInt32BE(0);
      if (length === undefined) return;
      if (length > MAX_REPLY_BYTES) reject(failed('sent a reply of over 256 KiB'));
      else if (received.length >= 4 + length) resolve(received.subarray(4, 4 + length));
    });
    socket.on('timeout', () => reject(failed('doesn’t answer')));
    socket.on('error', () => reject(signal?.aborted ? cancelled() : noAgent()));
    socket.on('close', () => reject(failed('hung up without an answer')));
    socket.write(new Writer().string(message).finish());
  }).finally(() => socket.destroy());
}
