import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from './site.ts';

const env = { ...process.env, ONNXRUNTIME_NODE_INSTALL: 'skip' };

export function runIn(cwd, file, ...args) {
  return execFileSync(file, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });
}

/** A user's empty project after `npm install SOURCE`, and the `ais` command that it got. */
export function installFrom(source) {
  const folder = tempFolder();
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  runIn(folder, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', source);
  return { folder, command: join(folder, 'node_modules/.bin/ais') };
}
