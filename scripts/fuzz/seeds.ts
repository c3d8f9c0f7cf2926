// Each target's first inputs. Real programs make them wherever there is one that can.
import { mock } from 'node:test';
import { KEY_KINDS } from '../../e2e/support/key-kinds.ts';
import { makeKeySamples } from '../../e2e/support/key-samples.ts';
import { keygen, makeKey, ok, sshKeygen } from '../../e2e/support/programs.ts';
import { scratch } from '../../e2e/support/scratch.ts';
import { softToken } from '../../e2e/support/soft-token.ts';
import { Writer } from '../../src-main/core/wire/writer.ts';
import { Channel, HID } from '../../src-main/devices/fido/channel.ts';
import { socketPort } from '../../src-main/devices/fido/socket-ports.ts';
import { Token } from '../../src-main/devices/fido/token.ts';
import { PIN, TOKEN_USES } from './devices.ts';
import { textSeeds } from './text-seeds.ts';

/** The software token's replies to each use, in the form that `talkToToken` plays back. */
async function recordTokens(): Promise<Buffer[]> {
  const request = mock.method(Channel.prototype, 'request');
  const tapes: Buffer[] = [];
  for (const version of ['2.1', '2.0', 'u2f']) {
    for (const [index, use] of TOKEN_USES.entries()) {
      const soft = await softToken({ version, touch: 0, pin: index === 3 ? PIN : undefined });
      for (const user of ['alice', 'bob']) soft.addResident('ssh:', user, { protection: 1 });
      request.mock.resetCalls();
      const token = await Token.open(await socketPort(soft.path));
      // An older token refuses some uses, and its refusal is a seed too.
      await use(token).catch(() => {});
      await token.close();
      soft.unplug();
      const tape = new Writer().uint8(index).uint8(version === 'u2f' ? 1 : 5);
      for (const { arguments: sent, result } of request.mock.calls) {
        const reply = await result.catch(() => Buffer.alloc(0));
        if (sent[0] !== HID.init) tape.string(Buffer.concat([Buffer.of(sent[0]), reply]));
      }
      tapes.push(tape.finish());
    }
  }
  return tapes;
}

export async function makeSeeds(): Promise<Record<string, Buffer[]>> {
  const files = scratch();
  const judge = (words: string) => ok(sshKeygen(words.split(' '), { cwd: files.dir }));
  const blob = (name: string) => Buffer.from(files.read(name).split(' ')[1], 'base64');
  const all = (suffix: string, read = files.bytes) => KEY_KINDS.map(([name]) => read(name + suffix));
  for (const [name, flags] of KEY_KINDS) {
    await makeKey(files.at(name), ...flags);
    const options = '-O force-command=ls -O source-address=192.0.2.0/24,::1 -O extension:a@b=c';
    await judge(`-s ${name} -I id -n alice,b* -z 7 -V -1d:+99w ${options} ${name}.pub`);
    files.write(`${name}.txt`, 'message');
    await judge(`-Y sign -n file -f ${name}${name === 'ed25519' ? '-cert.pub' : ''} ${name}.txt`);
  }
  const token = await softToken({ touch: 0 });
  for (const type of ['ecdsa-sk', 'ed25519-sk']) {
    const args = ['-t', type, '-N', '', '-f', type, '-O', `write-attestation=${type}.att`];
    await ok(keygen(args, { cwd: files.dir, env: token.env }));
  }
  const texts = textSeeds(files.read('ed25519.pub').trim(), files.read('ed25519-cert.pub').trim());
  files.write('spec', texts['krl-spec'][0]);
  await judge('-k -f all.krl -s ed25519.pub spec');
  await judge('-k -f keys.krl rsa.pub ed25519-cert.pub');
  files.write('hosts', texts['known-hosts'][0]);
  await judge('-H -f hosts');
  texts['known-hosts'].push(files.bytes('hosts'));

  const framed = (message: Writer) => new Writer().string(message.finish()).finish();
  const listing = (key: Buffer) => framed(new Writer().uint8(12).uint32(1).string(key).string('comment'));
  const signature = new Writer().string('ssh-ed25519').string(Buffer.alloc(64)).finish();
  return {
    'key-files': [
      ...(await makeKeySamples()).map(({ bytes }) => bytes),
      ...[...all(''), ...all('-cert.pub'), files.bytes('ecdsa-sk'), files.bytes('ed25519-sk')],
      Buffer.from(JSON.stringify({ key: files.read('ed25519') })),
      Buffer.from(files.read('ed25519').replace(/^/gm, '> ')),
    ],
    certificates: all('-cert.pub', blob),
    krl: ['all.krl', 'keys.krl', 'ed25519.pub'].map(files.bytes),
    signatures: all('.txt.sig'),
    ...texts,
    attestation: ['ecdsa-sk.att', 'ed25519-sk.att'].map(files.bytes),
    'token-replies': await recordTokens(),
    'agent-replies': [
      ...[...all('.pub', blob), blob('ed25519-cert.pub'), blob('ecdsa-sk.pub')].map(listing),
      framed(new Writer().uint8(14).string(signature)),
    ],
  };
}
