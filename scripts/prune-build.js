// Removes from build/ whatever no source makes any more. The compiler leaves it there, and `npm pack` would ship it.
import { existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';

const COMPILED = /\.(js|d\.ts)$/;

for (const path of readdirSync('build', { recursive: true })) {
  const hasSource = COMPILED.test(path) && existsSync(path.replace(COMPILED, '.ts'));
  const file = join('build', path);
  if (!hasSource && path !== '.tsbuildinfo' && statSync(file).isFile()) rmSync(file);
}
