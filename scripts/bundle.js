// Joins the compiled command and its lighter libraries into one file, with V8's code cache beside it. Finding, reading and
// compiling some 700 modules took more of an hourly job's time than its work did.
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, relative } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { BUNDLE, CODE_CACHE, compileBundle } from '../build/jobs/cli/bundle.js';

/** Those that most commands load. The others are native, large or seldom needed. */
const BUNDLED = /^(zod|commander|yaml|es-toolkit|avsc|hyparquet|croner|papaparse|@duckdb\/node-api)(\/|$)/;
const WRAPPER = '\0library:';

/** A bundle requires its external modules as it starts. Behind a wrapper, each loads with the first module that imports it. */
const lazyLibraries = {
  name: 'lazy-libraries',
  resolveId(id, importer = '') {
    if (importer.startsWith(WRAPPER)) return { id, external: true };
    const isOurImport = importer && !importer.includes('node_modules') && !/^[./\0]/.test(id);
    if (isOurImport ? BUNDLED.test(id) : !id.startsWith('@duckdb/node-bindings')) return null;
    return `${WRAPPER}${id}.cjs`;
  },
  // h5wasm cannot be required, and a script has no `import` of its own.
  transform: (code) => code.replaceAll("import('h5wasm/node')", "importLibrary('h5wasm/node')"),
  load(id) {
    if (!id.startsWith(WRAPPER)) return null;
    return `module.exports = require(${JSON.stringify(id.slice(WRAPPER.length, -'.cjs'.length))});`;
  },
};

/** A module keeps its own address, by which it finds the package's files and its workers' modules. */
const ownAddresses = {
  name: 'own-addresses',
  transform(code, id) {
    if (!code.includes('import.meta.url')) return null;
    const path = JSON.stringify(relative(dirname(BUNDLE), id).replaceAll('\\', '/'));
    return code
      .replace(/createRequire\(import\.meta\.url\)\(('[^']+')\)/g, 'require($1)')
      .replaceAll('import.meta.url', `new URL(${path}, require('node:url').pathToFileURL(__filename)).href`);
  },
};

const changedAt = (path) => (existsSync(path) ? statSync(path).mtimeMs : 0);
const sources = ['build/.tsbuildinfo', 'package-lock.json', 'scripts/bundle.js'];

if (sources.some((path) => changedAt(path) >= changedAt(CODE_CACHE))) {
  const { build } = await import('rolldown');
  await build({
    input: 'build/jobs/cli/run.js',
    platform: 'node',
    plugins: [lazyLibraries, ownAddresses],
    // Workers are given a function's name.
    output: { file: BUNDLE, format: 'cjs', strict: true, codeSplitting: false, keepNames: true },
  });
  // V8 would otherwise leave each function uncompiled until its first call.
  setFlagsFromString('--no-lazy');
  const script = compileBundle(readFileSync(BUNDLE, 'utf8'));
  setFlagsFromString('--lazy');
  writeFileSync(CODE_CACHE, script.createCachedData());
}
