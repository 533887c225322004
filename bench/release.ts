import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { AisError } from '../support/errors.ts';
import { packageFile } from '../support/package.ts';

const run = promisify(execFile);

/** The first release, which is the baseline of most benchmarks. */
export const RELEASE = '457220b';
/** The baseline for many cities and stations, which the first release could not take. */
export const LAST_RELEASE = 'f359fe9';

/** Installs a release as its users did, once, and returns the path of its command. */
export async function buildRelease(commit = RELEASE): Promise<string> {
  const folder = packageFile(`.cache/releases/${commit}`);
  const command = join(folder, 'build/jobs/cli/main.js');
  if (existsSync(command)) return command;
  await mkdir(folder, { recursive: true });
  const archive = join(folder, 'source.tar');
  await run('git', ['archive', '--output', archive, commit], { cwd: packageFile('.') }).catch(() => {
    throw new AisError(`Git cannot give commit ${commit}; run this in a clone with its whole history.`);
  });
  await run('tar', ['-xf', archive], { cwd: folder });
  await run('npm', ['ci'], { cwd: folder, env: { ...process.env, ONNXRUNTIME_NODE_INSTALL: 'skip' } });
  return command;
}
