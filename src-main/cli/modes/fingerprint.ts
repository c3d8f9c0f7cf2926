// -l and -B, on a key, a certificate, or a whole authorized_keys or known_hosts.
import { hasCode, KeywrightError, locatedAt } from '../../../src-shared/errors.ts';
import { hasGoodSignature, type KeyOrCertificate, keyLabel } from '../../core/certificates/certificate.ts';
import { holdsPrivateKey, identify, MAX_KEY_FILE_BYTES } from '../../core/key-files/formats.ts';
import { isBlankOrComment, parsePrefixedLine } from '../../core/key-files/public-line.ts';
import { bubbleBabble, fingerprint, randomart } from '../../core/keys/fingerprint.ts';
import { keyBits, sameKey } from '../../core/keys/public-key.ts';
import { cleanText } from '../../core/text/clean-text.ts';
import { loadKeyFile, requireKeyFile } from '../../services/keys/load-key.ts';
import { publicPathOf } from '../../services/keys/save-key.ts';
import type { Command } from '../command.ts';
import { fileFlag, hashFlag } from '../flag-values.ts';
import type { Flags } from '../getopt.ts';
import { inputName, readInput } from '../input.ts';
import { print, printable, warn } from '../output.ts';

/** A little under the longest string that Node can hold. */
const MAX_LIST_BYTES = 500 << 20;
const OUTPUT_BATCH = 1 << 16;
const NO_COMMENT = Buffer.from('no comment');

type Describe = (entry: KeyOrCertificate, comment: Buffer) => string;

function describer(flags: Flags): Describe {
  const [hash, babble, withArt] = [hashFlag(flags), flags.has('B'), flags.has('v')];
  return (entry, comment) => {
    const { key } = entry;
    const label = keyLabel(entry);
    const line = `${keyBits(key)} ${babble ? bubbleBabble(key) : fingerprint(key, hash)} ${printable(comment)} (${label})\n`;
    return withArt ? `${line}${randomart(key, hash, label)}\n` : line;
  };
}

/** Prints each line that holds a key and passes over the rest, as `ssh-keygen` does. Returns how many it printed. */
async function printList(text: string, describe: Describe): Promise<number> {
  let output = '';
  let count = 0;
  for (const line of text.split('\n')) {
    if (isBlankOrComment(line)) continue;
    try {
      const entry = parsePrefixedLine(line);
      if (!entry || (entry.certificate && !(await hasGoodSignature(entry.certificate)))) continue;
      const hasComment = entry.comment.length > 0 && entry.comment[0] !== 0x23;
      const fallback = entry.prefix === undefined ? NO_COMMENT : Buffer.from(entry.prefix, 'latin1');
      output += describe(entry, hasComment ? entry.comment : fallback);
      count++;
    } catch (error) {
      if (!(error instanceof KeywrightError)) throw error;
    }
    if (output.length > OUTPUT_BATCH) {
      print(output);
      output = '';
    }
  }
  print(output);
  return count;
}

async function printKeyFile(path: string, bytes: Buffer, describe: Describe): Promise<void> {
  const name = inputName(path);
  const file = await requireKeyFile(bytes, name);
  if (file.certificate && !(await hasGoodSignature(file.certificate))) {
    throw new KeywrightError('signature-bad', `${name}: The certificate’s signature is not good.`);
  }
  // A private key's comment may be locked away, and with PEM its public half too. The .pub has both.
  const beside = file.unlock && (await loadKeyFile(publicPathOf(path)).catch(() => undefined))?.file;
  const key = file.publicKey ?? beside?.publicKey;
  if (!key) {
    const hint = 'Make its .pub with -y, which asks for the passphrase, and try again.';
    throw locatedAt(name, new KeywrightError('passphrase-needed', 'Its public half is encrypted too.', hint));
  }
  const agrees = beside?.publicKey && sameKey(beside.publicKey, key);
  if (beside && !agrees)
    warn(`${publicPathOf(path)} holds another key. This is the fingerprint of ${name} itself.`);
  // Where the .pub has no comment, ssh-keygen prints its name.
  const besideComment = beside?.comment?.length ? beside.comment : Buffer.from(publicPathOf(path));
  print(
    describe({ key, certificate: file.certificate }, agrees ? besideComment : (file.comment ?? NO_COMMENT)),
  );
}

export async function run(command: Command): Promise<void> {
  const describe = describer(command.flags);
  const path = fileFlag(command);
  const bytes = await readInput(path, MAX_LIST_BYTES);
  const whole = bytes.length <= MAX_KEY_FILE_BYTES ? await identify(bytes).catch(() => undefined) : undefined;
  const isList = whole ? whole.format.id === 'openssh-public' : !holdsPrivateKey(bytes.subarray(0, 100));
  if (isList && (await printList(cleanText(bytes).text, describe)) > 0) return;
  try {
    await printKeyFile(path, bytes, describe);
  } catch (error) {
    if (!hasCode(error, 'format-unsupported')) throw error;
    // Scripts look for these words of ssh-keygen's.
    throw new KeywrightError(
      error.code,
      `${inputName(path)} is not a public key file.`,
      `${error.message} ${error.hint ?? ''}`,
    );
  }
}
