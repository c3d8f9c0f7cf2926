import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

/** A fresh folder, removed with the rest when the run ends. */
export function scratch(path?: string) {
  const dir = path ?? realpathSync(mkdtempSync(join(process.env.KEYWRIGHT_TEST_ROOT ?? tmpdir(), 't-')));
  const at = (name: string) => join(dir, name);
  return {
    dir,
    at,
    read: (name: string) => readFileSync(at(name), 'utf8'),
    bytes: (name: string) => readFileSync(at(name)),
    exists: (name: string) => existsSync(at(name)),
    mode: (name: string) => statSync(at(name)).mode & 0o777,
    write(name: string, content: string | Uint8Array, mode = 0o600) {
      mkdirSync(dirname(at(name)), { recursive: true, mode: 0o700 });
      writeFileSync(at(name), content, { mode });
      return at(name);
    },
  };
}

export type Scratch = ReturnType<typeof scratch>;
