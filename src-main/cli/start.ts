#!/usr/bin/env node
// The command's first file. Node parses the whole of a file before it runs any, which is much of a short command's
// time. So the build makes a copy of `keygen.ts` for each mode, with that mode's code alone, and this picks one.
import { GENERATE, readArguments } from './modes.ts';

function modeName(): string {
  try {
    return readArguments(process.argv.slice(2)).mode.name;
  } catch {
    // Any copy will read the arguments again, and say what is wrong with them.
    return GENERATE.name;
  }
}

const copy = `./keygen-${modeName()}.cjs`;
require(copy);
