import { KeywrightError } from '../../src-shared/errors.ts';

export function notBuilt(): KeywrightError {
  return new KeywrightError(
    'format-unsupported',
    'This version of keywright-keygen doesn’t have that mode.',
    'Use ssh-keygen for it.',
  );
}
