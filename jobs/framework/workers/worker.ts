import { AisError, messageOf } from '../../../support/errors.ts';
import { withContext } from '../contract/context.ts';
import { Failures } from '../contract/each-location.ts';
import { type OutputEntry, recording } from './recording.ts';
import type { SharedTask, WorkerRequest, WorkerResult } from './share-out.ts';

// A worker must not outlive the command, even one that was killed.
process.on('disconnect', () => process.exit());

export default async function work({
  module,
  name,
  input,
  config,
  configWithoutFlags,
}: WorkerRequest): Promise<WorkerResult> {
  const output: OutputEntry[] = [];
  const failures = new Failures('location_id', false);
  const run: SharedTask<unknown>['run'] = (await import(module))[name];
  const given = {
    config,
    ...(configWithoutFlags && { configWithoutFlags: () => configWithoutFlags }),
    env: process.env,
    signal: new AbortController().signal,
    ...recording(output),
  };
  try {
    await withContext(given, (context) => run(context, input, failures));
    return { output, failed: failures.names };
  } catch (thrown) {
    const error = {
      message: messageOf(thrown),
      stack: (thrown as Error).stack,
      exitCode: thrown instanceof AisError ? thrown.exitCode : undefined,
    };
    return { output, failed: failures.names, error };
  }
}
