#!/usr/bin/env node
import { codeOf } from '../../support/errors.ts';
import { loadBundle } from './bundle.ts';

const stop = new AbortController();
for (const name of ['SIGINT', 'SIGTERM']) process.on(name, () => stop.abort(name));
// A reader such as `head` may leave before the result ends.
process.stdout.on('error', (error) => {
  if (codeOf(error) !== 'EPIPE') throw error;
});

const { argv, env, stdout, stderr } = process;
// The bundle holds every job, and the API's process loads none.
const { runCli } = (!argv.includes('serve') && loadBundle()) || (await import('./run.ts'));
process.exitCode = await runCli({ args: argv.slice(2), env, stdout, stderr, signal: stop.signal });
// Work that was interrupted must not go on.
if (stop.signal.aborted || env.AIS_SPARK_APPLICATION) process.exit();
