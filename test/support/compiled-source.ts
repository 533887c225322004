// Tests import the source and get its compiled form, which loads and runs faster than through Vite.
import { execSync } from 'node:child_process';
import { dirname, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('../..', import.meta.url));

export const compiledSource = {
  name: 'compiled-source',
  enforce: 'pre',
  resolveId(id, importer) {
    if (!importer || !/^\..*\.ts$/.test(id)) return undefined;
    const path = relative(root, resolve(dirname(importer), id));
    return path.startsWith('test') ? undefined : join(root, 'build', path.replace(/\.ts$/, '.js'));
  },
};

/** `npm test` has just compiled. Any other way in must not test an old build. */
export function setup() {
  if (process.env.npm_lifecycle_event !== 'test') execSync('npm run --silent build', { cwd: root, stdio: 'inherit' });
}
