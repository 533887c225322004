import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, it } from 'vitest';
import { stringify } from 'yaml';
import { paris, tempFolder } from '../support/site.ts';

const env = { ...process.env, ONNXRUNTIME_NODE_INSTALL: 'skip' };
const run = (cwd, file, ...args) => execFileSync(file, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });
const packed = (folder) => join(folder, run('.', 'npm', 'pack', '--silent', '--pack-destination', folder).trim());

it.each([
  ['npm pack', packed],
  ['the last commit', () => `git+file://${resolve('.')}`],
])('installed from %s, it runs the demo, writes manifests and offers its constructs', (_, source) => {
  const folder = tempFolder();
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  run(folder, 'npm', 'install', source(folder));
  const ais = (...args) => run(folder, join(folder, 'node_modules/.bin/ais'), ...args);
  expect(ais('demo', '--no-serve')).toContain('simulated');
  expect(existsSync(join(folder, 'node_modules/ais/ais.schema.json'))).toBe(true);

  writeFileSync(join(folder, 'ais.yaml'), stringify({ locations: [paris], orchestrator: 'airflow' }));
  ais('synth');
  expect(readFileSync(join(folder, 'dist/ais.k8s.yaml'), 'utf8')).toContain('Europe/Paris');

  const [, app] = /```ts\n(import \{ AisPlatform[^`]+)```/.exec(readFileSync('docs/deploy.md', 'utf8'));
  writeFileSync(join(folder, 'app.js'), app);
  run(folder, process.execPath, 'app.js');
  expect(readFileSync(join(folder, 'dist/air.k8s.yaml'), 'utf8')).toContain('kind: CronJob');
});
