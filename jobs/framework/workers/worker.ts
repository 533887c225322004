import { AisError, messageOf } from '../../../support/errors.ts';
import { withContext } from '../contract/context.ts';
import { Failures } from '../contract/each-location.ts';
import { recording, type Said } from './recording.ts';
import type { Order, Report, SharedTask } from './share-out.ts';

// A worker must not outlive the command, even one that was killed.
process.on('disconnect', () => process.exit());

export default async function work({ module, name, input, config, configWithoutFlags }: Order): Promise<Report> {
  const said: Said[] = [];
  const failures = new Failures('location_id', false);
  const run: SharedTask<unknown>['run'] = (await import(module))[name];
  const given = {
    config,
    ...(configWithoutFlags && { configWithoutFlags: () => configWithoutFlags }),
    env: process.env,
    signal: new AbortController().signal,
    ...recording(said),
  };
  try {
    await withContext(given, (context) => run(context, input, failures));
    return { said, failed: failures.names };
  } catch (thrown) {
    const error = {
      message: messageOf(thrown),
      stack: (thrown as Error).stack,
      exitCode: thrown instanceof AisError ? thrown.exitCode : undefined,
    };
    return { said, failed: failures.names, error };
  }
}
