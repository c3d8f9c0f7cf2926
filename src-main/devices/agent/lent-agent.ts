// The least of an agent's side of draft-miller-ssh-agent: it lists one key, and signs with it once.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type Socket } from 'node:net';
import { platform } from '../../../src-shared/platform/platform.ts';
import type { Signer } from '../../core/keys/signer.ts';
import { Reader } from '../../core/wire/reader.ts';
import { Writer } from '../../core/wire/writer.ts';

const MESSAGE = { failure: 5, list: 11, identities: 12, sign: 13, signature: 14 } as const;
const MAX_REQUEST_BYTES = 64 << 10;
/** How the signed bytes of a commit start (PROTOCOL.sshsig). A login's never do. */
const GIT_SIGNATURE = new Writer().bytes(Buffer.from('SSHSIG')).string('git').finish();

function serve(socket: Socket, answer: (request: Reader) => Promise<Writer>): void {
  let received = Buffer.alloc(0);
  socket.on('error', () => socket.destroy());
  socket.on('data', (chunk: Buffer) => {
    received = Buffer.concat([received, chunk]);
    if (received.length > MAX_REQUEST_BYTES) socket.destroy();
    if (received.length < 4 || received.length < 4 + received.readUInt32BE(0)) return;
    const request = new Reader(received, 'the request').nested();
    received = Buffer.alloc(0);
    answer(request).then(
      (reply) => socket.write(new Writer().string(reply.finish()).finish()),
      () => socket.destroy(),
    );
  });
}

/**
 * Lets a child sign one git object with `signer`, through a socket in `folder`, which must be private. If the
 * signer fails, its error is thrown in place of the child's, which could only say that an agent refused.
 */
export async function lendSigner<T>(
  signer: Signer,
  folder: string,
  work: (address: string) => Promise<T>,
): Promise<T> {
  const { blob } = signer.publicKey;
  let signing: Promise<Buffer> | undefined;
  const answer = async (request: Reader): Promise<Writer> => {
    const type = request.uint8();
    if (type === MESSAGE.list)
      return new Writer().uint8(MESSAGE.identities).uint32(1).string(blob).string('');
    const data = type === MESSAGE.sign && request.string().equals(blob) ? request.string() : undefined;
    if (signing || !data?.subarray(0, GIT_SIGNATURE.length).equals(GIT_SIGNATURE))
      return new Writer().uint8(MESSAGE.failure);
    signing = signer.sign(data);
    return new Writer().uint8(MESSAGE.signature).string(await signing);
  };
  const address = platform.socketAddress(folder, randomUUID());
  const server = createServer((socket) => serve(socket, answer)).listen(address);
  await once(server, 'listening');
  try {
    return await work(address);
  } catch (error) {
    await signing;
    throw error;
  } finally {
    server.close();
  }
}
