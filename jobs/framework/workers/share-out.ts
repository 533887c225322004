// Shares a job's locations over processes. Threads would not do: each needs an engine and an ONNX runtime of its own.
import type { Config } from '../../../config/schema.ts';
import { mapConcurrently } from '../../../support/collections.ts';
import { shareOfMachine, usableCores, usableMegabytes } from '../../../support/container.ts';
import { AisError, messageOf } from '../../../support/errors.ts';
import type { Context } from '../contract/context.ts';
import type { Failures } from '../contract/each-location.ts';
import { type OutputEntry, replay } from './recording.ts';

/** An export of a compiled module. Its input is plain data. */
export interface SharedTask<Input> {
  readonly module: URL;
  readonly run: (context: Context, input: Input, failures: Failures) => Promise<void>;
  /** What one worker needs. */
  readonly megabytes: number;
}

export interface WorkerRequest {
  readonly module: string;
  readonly name: string;
  readonly input: unknown;
  readonly config: Config;
  readonly configWithoutFlags: Config | undefined;
}

export interface WorkerResult {
  readonly output: readonly OutputEntry[];
  readonly failed: readonly string[];
  /** What ended the whole task. Only an expected error has an exit code. */
  readonly error?: {
    readonly message: string;
    readonly stack: string | undefined;
    readonly exitCode: number | undefined;
  };
}

/** Runs the task on each input, here if one worker is enough. What a worker logs and prints comes out as each task ends. */
export async function shareOut<Input>(
  context: Context,
  task: SharedTask<Input>,
  inputs: readonly Input[],
  failures: Failures,
  wanted = Math.min(usableCores(), Math.floor(usableMegabytes() / task.megabytes)),
): Promise<void> {
  const workers = Math.min(wanted, inputs.length);
  if (workers <= 1) {
    for (const input of inputs) await task.run(context, input, failures);
    return;
  }
  const { Tinypool } = await import('tinypool');
  const pool = new Tinypool({
    filename: new URL('./worker.js', import.meta.url).href,
    runtime: 'child_process',
    serialization: 'advanced',
    minThreads: workers,
    maxThreads: workers,
    execArgv: [],
    env: { ...process.env, ...context.env, ...shareOfMachine(workers) } as Record<string, string>,
  });
  const stop = (): void => void pool.destroy();
  context.signal.addEventListener('abort', stop);
  const { config, configWithoutFlags } = context;
  const request = { module: task.module.href, name: task.run.name, config, configWithoutFlags: configWithoutFlags?.() };
  const work = async (input: Input): Promise<void> => {
    const { output, failed, error }: WorkerResult = await pool
      .run({ ...request, input } satisfies WorkerRequest)
      .catch((cause) => {
        const remedy = 'if it was short of memory, give the job more, or fewer --workers';
        throw new AisError(`A worker process ended (${messageOf(cause)}); ${remedy}.`, { cause });
      });
    replay(output, context);
    failures.names.push(...failed);
    if (error) throw Object.assign(error.exitCode ? new AisError() : new Error(), error);
  };
  try {
    await mapConcurrently(inputs, work, workers);
  } finally {
    context.signal.removeEventListener('abort', stop);
    await pool.destroy();
  }
}
