// `node compile-ahead.js MODE_FILE ARGUMENT…` runs one command, then saves the code that V8 compiled for it, for
// src-main/cli/start.ts to start from. The user's own Node runs this too, so it is plain JavaScript.
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Script } from 'node:vm';

const [filename = ''] = process.argv.splice(2, 1);
const script = new Script(readFileSync(filename, 'utf8'), { filename });
process.on('exit', () =>
  writeFileSync(
    `${filename}.${process.version}-${process.platform}-${process.arch}.cache`,
    script.createCachedData(),
  ),
);
script.runInThisContext()(createRequire(filename), filename);
