import { SECRETS_FOLDER, withSecretAliases } from '../../config/environment.ts';
import type { Environment } from '../../config/load.ts';
import type { Config } from '../../config/schema.ts';
import { once } from '../../support/collections.ts';
import { AisError, fullScratchDisk, messageOf } from '../../support/errors.ts';
import { createLogger, type Logger, type LogOutput } from '../../support/log.ts';
import { followSecretFiles } from '../../support/secret-files.ts';
import { type Command, runCommand, untilStopped } from '../framework/contract/job.ts';
import { commandWord, parseCommandLine } from './parse.ts';

export interface Process {
  readonly args: readonly string[];
  readonly env: Environment;
  readonly stdout: LogOutput;
  readonly stderr: LogOutput;
  readonly signal: AbortSignal;
}

/** Runs one command line and returns its exit code. */
export async function runCli({ args, env, stdout, stderr, signal }: Process): Promise<number> {
  const print = (text: string): void => void stdout.write(`${text}\n`);
  let log = createLogger(stderr, env.AIS_LOG_FORMAT === 'text' ? 'text' : undefined);
  const secrets = withSecretAliases(env);
  const unfollowSecret = followSecretFiles(env[SECRETS_FOLDER], [secrets, process.env]);
  const ended = new AbortController();
  try {
    const invocation = parseCommandLine(await commandsFor(args), args, env, print);
    if (!invocation) return 0;
    const [{ loadConfig, parseConfig }, { withContext }] = await Promise.all([
      import('../../config/load.ts'),
      import('../framework/contract/context.ts'),
    ]);
    const { command, flags, operands, configFile, overrides } = invocation;
    const config = command.ignoresConfig
      ? parseConfig({ log_format: env.AIS_LOG_FORMAT || undefined })
      : loadConfig({ file: configFile, env, overrides });
    log = createLogger(stderr, config.log_format, { job: command.name });
    const configWithoutFlags = once(() => loadConfig({ file: configFile, env }));
    const stop = env.AIS_SPARK_APPLICATION
      ? AbortSignal.any([signal, await withoutExecutors(config, env.AIS_SPARK_APPLICATION, log, ended.signal)])
      : signal;
    const given = { config, configWithoutFlags, configFlag: configFile, env: secrets, log, print, signal: stop };
    await withContext(given, (context) => {
      const running = runCommand(command, context, flags, operands);
      return command.stopsGracefully ? running : untilStopped(stop, running);
    });
    // A stream takes any stop for its orderly end.
    if (stop.reason instanceof AisError) throw stop.reason;
    return 0;
  } catch (thrown) {
    const error = thrown instanceof AisError ? thrown : (fullScratchDisk(thrown) ?? thrown);
    const expected = error instanceof AisError;
    log.error('failed', expected ? error.message : ((error as Error).stack ?? messageOf(error)), { status: 'failed' });
    return expected ? error.exitCode : 1;
  } finally {
    ended.abort();
    unfollowSecret();
  }
}

/** In a Spark driver's pod, aborts when the executors do not come. */
async function withoutExecutors(config: Config, id: string, log: Logger, ended: AbortSignal): Promise<AbortSignal> {
  const { watchExecutors } = await import('../spark/executor-watch.ts');
  const starved = new AbortController();
  watchExecutors(config, id, log, ended).then(
    (reason) => starved.abort(reason),
    (error) => ended.aborted || log.warn('executors_not_watched', messageOf(error)),
  );
  return starved.signal;
}

/** The API's process loads no job. */
async function commandsFor(args: readonly string[]): Promise<readonly Command[]> {
  if (commandWord(args) === 'serve') return [(await import('./commands/serve.ts')).serveCommand];
  return (await import('./commands/list.ts')).commands;
}
