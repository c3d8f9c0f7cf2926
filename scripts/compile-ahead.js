// Compiles each mode of the command line for the Node that runs this, which may be the user's own. So it is plain
// JavaScript. src-main/cli/start.ts reads the results.
import { readFileSync, writeFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';

for (const file of process.argv.slice(2)) {
  // Every function, and not only the outermost. V8 refuses a cache that was saved under other flags than its own.
  setFlagsFromString('--no-lazy');
  const script = new Script(readFileSync(file, 'utf8'), { filename: file });
  setFlagsFromString('--lazy');
  writeFileSync(`${file}.${process.version}.cache`, script.createCachedData());
}
