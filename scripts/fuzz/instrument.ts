// Bundles the engine with the parsers, and puts a counter on every branch of the project's own code.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'acorn';
import { full } from 'acorn-walk';
import { build, transform } from 'esbuild';
import { ROOT } from '../setup/run.ts';

function instrument(code: string, counter: () => string): string {
  const inserts: [at: number, text: string][] = [];
  const around = (node, before: string, after: string): void => {
    if (node) inserts.push([node.start, before], [node.end, after]);
  };
  const statement = (node): void => around(node, `{${counter()};`, '}');
  const expression = (node): void => around(node, `(${counter()},`, ')');
  full(parse(code, { ecmaVersion: 'latest', sourceType: 'module' }), (node) => {
    if (node.type === 'IfStatement') [node.consequent, node.alternate].forEach(statement);
    else if (node.type === 'ConditionalExpression') [node.consequent, node.alternate].forEach(expression);
    else if (node.type === 'LogicalExpression') expression(node.right);
    else if (node.type === 'SwitchCase' && node.consequent[0])
      inserts.push([node.consequent[0].start, `${counter()};`]);
    else if (node.body?.type === 'BlockStatement') inserts.push([node.body.start + 1, `${counter()};`]);
  });
  inserts.sort(([a], [b]) => a - b);
  const pieces = inserts.map(([at, text], index) => code.slice(inserts[index - 1]?.[0] ?? 0, at) + text);
  return pieces.join('') + code.slice(inserts.at(-1)?.[0] ?? 0);
}

export async function buildEngine(folder: string): Promise<string> {
  const outfile = join(folder, 'engine.mjs');
  let branches = 0;
  const load = async ({ path }) => {
    const { code } = await transform(readFileSync(path, 'utf8'), { loader: 'ts' });
    return { contents: instrument(code, () => `globalThis.hits[${branches++}]++`) };
  };
  await build({
    entryPoints: [join(ROOT, 'scripts', 'fuzz', 'engine.ts')],
    outfile,
    bundle: true,
    platform: 'node',
    format: 'esm',
    banner: {
      js: `import { createRequire as __createRequire } from 'node:module';
        const require = __createRequire(import.meta.url);
        globalThis.hits = new Uint32Array(8192);`,
    },
    alias: { 'node:timers/promises': join(ROOT, 'scripts', 'fuzz', 'no-waiting.ts') },
    plugins: [{ name: 'counters', setup: (on) => on.onLoad({ filter: /src-(main|shared).*\.ts$/ }, load) }],
  });
  if (branches > 8192) throw new Error(`${branches} branches need more counters.`);
  return outfile;
}
