import { resolve } from 'node:path';
import { expect, it } from 'vitest';
import { installFrom, runIn } from '../support/install.ts';

it('installed from the last commit, it compiles itself and runs the demo', () => {
  const { folder, command } = installFrom(`git+file://${resolve('.')}`);
  expect(runIn(folder, command, 'demo', '--no-serve')).toContain('simulated');
});
