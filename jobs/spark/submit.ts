import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Config } from '../../config/schema.ts';
import type { SparkSize } from '../../config/spark.ts';
import { AisError, codeOf, messageOf, UsageError } from '../../support/errors.ts';
import type { Context } from '../framework/contract/context.ts';
import { type Job, stoppedBy } from '../framework/contract/job.ts';
import { logRunSummary } from '../framework/contract/run-summary.ts';
import { applicationName, sizeOf } from './application.ts';
import type { SubmitFlags } from './flags.ts';
import { planSubmission, type Submission } from './submission.ts';

class SubmittedJobFailed extends AisError {
  override readonly exitCode: number;

  constructor(job: Job, exitCode: number) {
    super(`${job.name} failed on Spark with exit code ${exitCode}; the cause is in the log above.`);
    this.exitCode = exitCode;
  }
}

export async function submit(context: Context, flags: SubmitFlags, job: Job, args: readonly string[]): Promise<void> {
  const { log, signal } = context;
  const config = withConfFlags(context.config, flags);

  if (job.runtime !== 'spark') throw new UsageError(`${job.name} does not run on Spark; run "ais ${job.name}".`);

  const folder = await mkdtemp(join(tmpdir(), 'ais-submit-'));
  const { POD_NAME: name, POD_UID: uid } = process.env;
  const request = { config, job, folder, args, deployMode: flags.deployMode };
  let keepFolder = false;
  try {
    const submission = planSubmission({
      ...request,
      size: chosenSize(context, job, flags),
      owner: name && uid ? { name, uid } : undefined,
    });
    for (const [path, text] of Object.entries(submission.files)) await writeFile(path, text);
    // The printed command needs its files, so they stay.
    keepFolder = flags.print;
    if (flags.print) return context.print(shellCommand(submission));

    const { driverPod } = submission;
    const driver = driverPod && new (await import('./driver-pod.ts')).DriverPod(config, driverPod);
    log.info('submitting', `Submitting ${job.name} to ${config.spark.master}`, {
      app_name: applicationName(job),
      driver_pod: driverPod,
    });
    let code = await sparkSubmit(submission, signal);
    if (driver && code === 0) code = await driver.follow(signal, log);
    if (signal.aborted) {
      if (driver) await driver.remove();
      throw stoppedBy(signal);
    }
    logRunSummary(log, {
      event: 'submitted',
      message: `${job.name} ended with exit code ${code}`,
      failed: code !== 0,
      fields: { app_name: applicationName(job), driver_pod: driverPod, exit_code: code },
    });
    if (code !== 0) throw new SubmittedJobFailed(job, code);
  } finally {
    if (!keepFolder) await rm(folder, { recursive: true, force: true });
  }
}

/** A size that a flag gives beats the same setting in the config's `spark.conf`, and `--conf` beats both. */
function withConfFlags(config: Config, flags: SubmitFlags): Config {
  const sizes: Record<string, unknown> = {
    'spark.driver.memory': flags.driverMemory,
    'spark.executor.instances': flags.executorInstances,
    'spark.executor.memory': flags.executorMemory,
    'spark.executor.cores': flags.executorCores,
  };
  const configured = Object.entries(config.spark.conf).filter(([key]) => sizes[key] === undefined);
  return { ...config, spark: { ...config.spark, conf: { ...Object.fromEntries(configured), ...flags.conf } } };
}

/** Flags beat the job's own size in the config, which beats the general one. */
function chosenSize({ config }: Context, job: Job, flags: SubmitFlags): SparkSize {
  const size = sizeOf(config, job);
  return {
    driver_memory: flags.driverMemory ?? size.driver_memory,
    executor_instances: flags.executorInstances ?? size.executor_instances,
    executor_memory: flags.executorMemory ?? size.executor_memory,
    executor_cores: flags.executorCores ?? size.executor_cores,
  };
}

async function sparkSubmit({ command: [file, ...args], env }: Submission, signal: AbortSignal): Promise<number> {
  // With SPARK_REMOTE set, spark-submit would act as a Connect client itself.
  const { SPARK_REMOTE: _, ...inherited } = process.env;
  // Spark merges the client's results and logs into its own output. A process group lets one signal reach the JVM,
  // the launcher and the client.
  const child = spawn(file, args, { env: { ...inherited, ...env }, stdio: ['ignore', 2, 2], detached: true });
  const stop = (): void => void (child.pid && child.exitCode === null && process.kill(-child.pid, 'SIGTERM'));
  signal.addEventListener('abort', stop);
  if (signal.aborted) stop();
  try {
    const [code] = await once(child, 'exit');
    return code ?? 1;
  } catch (error) {
    const cause = codeOf(error) === 'ENOENT' ? 'there is no such file' : messageOf(error);
    throw new AisError(`Cannot run ${file}: ${cause}; run "npm run spark:setup", or set SPARK_HOME.`);
  } finally {
    signal.removeEventListener('abort', stop);
  }
}

function shellCommand({ command, env }: Submission): string {
  const quote = (word: string): string => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);
  const words = [...Object.entries(env).map(([name, value]) => `${name}=${quote(value)}`), ...command.map(quote)];
  return words.map((word) => (word === '--conf' ? '\\\n  --conf' : word)).join(' ');
}
