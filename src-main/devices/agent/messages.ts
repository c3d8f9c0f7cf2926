// What both ends of draft-miller-ssh-agent share: the messages' numbers, and the length before each.
import type { Socket } from 'node:net';
import { Writer } from '../../core/wire/writer.ts';

export const REQUEST = {
  list: 11,
  sign: 13,
  add: 17,
  remove: 18,
  removeAll: 19,
  addConstrained: 25,
} as const;
export const REPLY = { failure: 5, success: 6, identities: 12, signature: 14 } as const;

/** OpenSSH's own limit. */
const MAX_MESSAGE_BYTES = 256 << 10;

/** A message may hold a private key, so the copy that is sent is wiped. */
export function sendMessage(socket: Socket, message: Buffer): void {
  const framed = new Writer().string(message).finish();
  socket.write(framed, () => framed.fill(0));
}

/** Hands over each whole message. One that is too long ends the connection. */
export function onMessages(socket: Socket, receive: (message: Buffer) => void, tooLong?: () => void): void {
  let pending = Buffer.alloc(0);
  socket.on('data', (chunk: Buffer) => {
    pending = Buffer.concat([pending, chunk]);
    while (pending.length >= 4) {
      const length = pending.readUInt32BE(0);
      if (length > MAX_MESSAGE_BYTES) {
        tooLong?.();
        socket.destroy();
        return;
      }
      if (pending.length < 4 + length) return;
      receive(pending.subarray(4, 4 + length));
      pending = pending.subarray(4 + length);
    }
  });
}
