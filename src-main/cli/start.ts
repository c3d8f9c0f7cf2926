#!/usr/bin/env node
// The command's first file. Parsing is much of a short command's time. So the build makes a copy of `keygen.ts` for
// each mode, with that mode's code alone, and this picks one.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';
import { GENERATE, readArguments } from './modes.ts';

function modeName(): string {
  try {
    return readArguments(process.argv.slice(2)).mode.name;
  } catch {
    // Any copy will read the arguments again, and say what is wrong with them.
    return GENERATE.name;
  }
}

const filename = join(__dirname, `keygen-${modeName()}.cjs`);
// The build leaves the everyday modes' bytecode, for the Nodes that it knows. Any other compiles as usual.
const cache = `${filename}.${process.version}-${process.platform}-${process.arch}.cache`;
const cachedData = existsSync(cache) ? readFileSync(cache) : undefined;
new Script(readFileSync(filename, 'utf8'), { filename, cachedData }).runInThisContext()(require, filename);
