import { execFile } from 'node:child_process';
import { mkdir, symlink } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { AisError } from '../support/errors.ts';
import { packageFile } from '../support/package.ts';

const run = promisify(execFile);

/** The first release, which is the baseline of most benchmarks. */
export const RELEASE = '457220b';

/** Compiles it against today's libraries, and returns the path of its command. */
export async function buildRelease(folder: string): Promise<string> {
  await mkdir(folder, { recursive: true });
  const archive = join(folder, 'source.tar');
  await run('git', ['archive', '--output', archive, RELEASE], { cwd: packageFile('.') }).catch(() => {
    throw new AisError(`Git cannot give commit ${RELEASE}; run this in a clone with its whole history.`);
  });
  await run('tar', ['-xf', archive], { cwd: folder });
  await symlink(packageFile('node_modules'), join(folder, 'node_modules'));
  await run(packageFile('node_modules/.bin/tsc'), ['--noCheck'], { cwd: folder });
  return join(folder, 'build/jobs/cli/main.js');
}
