// The token's side of authenticatorCredentialManagement.
import { encode, Token, Type } from 'cborg';
import { PERMISSION, requireAuth } from './pin.ts';
import { type Fields, Refusal, reply, type TokenState } from './state.ts';

/** A text string of exactly these bytes, which needn't be valid UTF-8. */
class RawText {
  readonly bytes: Buffer;

  constructor(bytes: Buffer) {
    this.bytes = bytes;
  }
}

export function encodeReply(value: unknown): Buffer {
  const rawText = (item: unknown) =>
    item instanceof RawText
      ? [Object.assign(new Token(Type.string, ''), { encodedBytes: item.bytes })]
      : null;
  return Buffer.from(encode(value, { typeEncoders: { Object: rawText } }));
}

export function continueListing(state: TokenState, by: string) {
  const next = state.pending?.by === by ? state.pending.replies.shift() : undefined;
  if (!next) throw new Refusal(0x30);
  return next;
}

export function beginListing(
  state: TokenState,
  by: string,
  totalKey: number,
  [first, ...replies]: Map<number, unknown>[],
  drift = 0,
) {
  if (!first) throw new Refusal(0x2e);
  state.pending = { by, replies };
  return first.set(totalKey, replies.length + 1 + drift);
}

export function manage(state: TokenState, request: Fields) {
  const { switches, resident } = state;
  const [sub, parameters]: [number, Fields] = [request.get(1), request.get(2)];
  if (sub === 3 || sub === 5) return continueListing(state, `manage ${sub}`);
  const data = Buffer.concat([Buffer.of(sub), parameters ? encode(parameters) : Buffer.alloc(0)]);
  const site =
    sub === 4 ? resident.find(({ siteHash }) => siteHash.equals(parameters.get(1)))?.site : undefined;
  requireAuth(state, {
    protocol: request.get(3),
    mac: request.get(4),
    data,
    site,
    permission: PERMISSION.manage,
  });

  const kept = (text: string) => new RawText(Buffer.from(text).subarray(0, switches.keptBytes));
  const drift = Number(switches.countsDrift);
  if (sub === 1) return reply({ 1: resident.length + drift, 2: switches.slots - resident.length });
  if (sub === 2) {
    const sites = [...new Map(resident.map(({ site, siteHash }) => [site, siteHash]))];
    return beginListing(
      state,
      'manage 3',
      5,
      sites.map(([site, hash]) => reply({ 3: { id: kept(site) }, 4: hash })),
      drift,
    );
  }
  if (sub === 4) {
    const replies = resident
      .filter(({ siteHash }) => siteHash.equals(parameters.get(1)))
      .map(({ user, id, cose, protection }) =>
        reply({
          6: { id: user.id, name: kept(user.name) },
          7: { id, type: 'public-key' },
          8: cose,
          10: protection,
        }),
      );
    return beginListing(state, 'manage 5', 9, replies, drift);
  }
  if (sub !== 6) throw new Refusal(0x3e);
  const doomed = resident.find(({ id }) => id.equals((parameters.get(2) as Fields).get('id')));
  if (!doomed) throw new Refusal(0x2e);
  doomed.user = undefined;
  if (!switches.deletedKeysStillSign) state.credentials = state.credentials.filter((each) => each !== doomed);
  return undefined;
}
