import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { BUNDLE } from '../../jobs/cli/bundle.ts';

it('the bundle can require each library that it leaves out, and its code cache fits', () => {
  const names = new Set(
    [...readFileSync(BUNDLE, 'utf8').matchAll(/module\.exports = require\("((?!node:)[^".][^"]*)"\)/g)].map(
      ([, name]) => name,
    ),
  );
  expect([...names]).toEqual(expect.arrayContaining(['onnxruntime-node', 'koffi', '@kubernetes/client-node']));
  const script = `
    import { readFileSync } from 'node:fs';
    import { createRequire } from 'node:module';
    import { BUNDLE, CODE_CACHE, compileBundle } from './build/jobs/cli/bundle.js';
    for (const name of process.argv.slice(1)) createRequire(BUNDLE)(name);
    console.log(compileBundle(readFileSync(BUNDLE, 'utf8'), readFileSync(CODE_CACHE)).cachedDataRejected);`;
  const env = { ORT_DISABLE_TELEMETRY: '1' };
  expect(String(execFileSync(process.execPath, ['--input-type=module', '--eval', script, ...names], { env }))).toBe(
    'false\n',
  );
});
