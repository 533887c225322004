// Loads the command from the one file that `npm run build` makes of it.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';

type Cli = typeof import('./run.ts');

export const BUNDLE = fileURLToPath(new URL('../../cli.cjs', import.meta.url));
export const CODE_CACHE = `${BUNDLE}.cache`;

/** V8 ignores the cache of another version of Node. */
export function compileBundle(source: string, cachedData?: Buffer): Script {
  return new Script(`(function (exports, require, importLibrary, __filename) {${source}\n})`, {
    filename: BUNDLE,
    cachedData,
  });
}

/** Nothing without a bundle, or where Node cannot require the libraries that are ES modules. */
export function loadBundle(): Cli | undefined {
  if (!existsSync(CODE_CACHE) || !('require_module' in process.features && process.features.require_module))
    return undefined;
  const exports = {};
  const script = compileBundle(readFileSync(BUNDLE, 'utf8'), readFileSync(CODE_CACHE));
  script.runInThisContext()(exports, createRequire(BUNDLE), (name: string) => import(name), BUNDLE);
  return exports as Cli;
}
