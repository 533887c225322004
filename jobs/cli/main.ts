#!/usr/bin/env node
import Module from 'node:module';
import { codeOf } from '../../support/errors.ts';

// Node has it from 22.8. It keeps compiled modules in the temporary folder, and does without if it cannot write there.
(Module as { enableCompileCache?: () => void }).enableCompileCache?.();

const stop = new AbortController();
for (const name of ['SIGINT', 'SIGTERM']) process.on(name, () => stop.abort(name));
// A reader such as `head` may leave before the result ends.
process.stdout.on('error', (error) => {
  if (codeOf(error) !== 'EPIPE') throw error;
});

const { argv, env, stdout, stderr } = process;
// Imported only now, so that the compile cache covers it.
const { runCli } = await import('./run.ts');
process.exitCode = await runCli({ args: argv.slice(2), env, stdout, stderr, signal: stop.signal });
// Work that was interrupted must not go on.
if (stop.signal.aborted || env.AIS_SPARK_APPLICATION) process.exit();
