// What a token's refusals mean to its user. The codes are those of CTAP 2.1, section 8.2.
import { type ErrorCode, KeywrightError } from '../../../src-shared/errors.ts';

export const STATUS = {
  ok: 0x00,
  invalidCommand: 0x01,
  invalidCredential: 0x22,
  denied: 0x27,
  noCredentials: 0x2e,
  timeout: 0x2f,
  notAllowed: 0x30,
  pinInvalid: 0x31,
  pinBlocked: 0x32,
  authInvalid: 0x33,
  pinPaused: 0x34,
  pinNotSet: 0x35,
  pinRequired: 0x36,
  uvBlocked: 0x3c,
  uvInvalid: 0x3f,
} as const;

type Meaning = [statuses: number[], code: ErrorCode, predicate: string, hint: string];

const MEANINGS: Meaning[] = [
  [[0x19], 'file-exists', 'already holds this key', 'Download it instead.'],
  [[0x26], 'format-unsupported', 'can’t make this type of key', 'Choose ECDSA (ecdsa-sk) instead.'],
  [[0x01, 0x2b, 0x2c, 0x3e], 'format-unsupported', 'lacks this feature', 'Use a newer security key.'],
  [[0x27, 0x2d], 'not-allowed', 'declined the request', 'Try again, and approve it on the security key.'],
  [
    [0x28],
    'limit-exceeded',
    'has no room for another resident key',
    'Delete one, or make a key that isn’t resident.',
  ],
  [
    [0x22, 0x2e],
    'not-found',
    'doesn’t hold this key',
    'Plug in the security key that made it. If this is the one, the key may need its PIN: turn on “verify-required” for the file.',
  ],
  [[0x2f, 0x3a, 0x3b], 'timed-out', 'wasn’t touched in time', 'Try again, and touch it when it blinks.'],
  [[0x30], 'not-allowed', 'doesn’t allow this now', 'Unplug it, plug it in again, and try at once.'],
  [[0x31], 'pin-wrong', 'says that the PIN is incorrect', 'Check Caps Lock and the keyboard layout.'],
  [
    [0x32],
    'pin-blocked',
    'has blocked its PIN after too many wrong ones',
    'Only a reset helps, and that destroys every key on it.',
  ],
  [
    [0x34],
    'pin-blocked',
    'has had three wrong PINs in a row',
    'Unplug it and plug it in again before the next try.',
  ],
  [
    [0x35],
    'pin-needed',
    'has no PIN yet, and this needs one',
    'Set a PIN on Keywright’s Security keys page.',
  ],
  [[0x36], 'pin-needed', 'needs its PIN for this', 'Try again, and enter the PIN.'],
  [[0x37], 'bad-input', 'won’t accept this PIN under its rules', 'Change the PIN to a new, longer one.'],
  [[0x3f], 'pin-wrong', 'didn’t recognise the fingerprint', 'Try again.'],
  [[0x3c], 'pin-blocked', 'has locked its fingerprint reader', 'Use the PIN.'],
  [[0x33, 0x38, 0x40], 'pin-needed', 'no longer accepts the PIN that was entered earlier', 'Try again.'],
];

/** A refusal by a token. */
export class StatusError extends KeywrightError {
  readonly status: number;

  constructor(token: string, status: number) {
    const [, code, predicate, hint]: Meaning = MEANINGS.find(([statuses]) => statuses.includes(status)) ?? [
      [],
      'device-failed',
      `rejected the request with code 0x${status.toString(16).padStart(2, '0')}`,
      'Unplug it, plug it in, and try again.',
    ];
    super(code, `${token} ${predicate}.`, hint);
    this.status = status;
  }
}

export function hasStatus(error: unknown, ...statuses: number[]): boolean {
  return error instanceof StatusError && statuses.includes(error.status);
}

export function malformedReply(): KeywrightError {
  return new KeywrightError(
    'device-failed',
    'The security key sent a malformed reply.',
    'Unplug it, plug it in, and try again. If that doesn’t help, try another port or another security key.',
  );
}

/** The readers of `core` blame a file for bad bytes. Here the token is to blame. */
export function parsingReply<T>(parse: () => T): T {
  try {
    return parse();
  } catch {
    throw malformedReply();
  }
}
