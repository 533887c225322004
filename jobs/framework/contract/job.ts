import { once } from 'node:events';
import { mapValues } from 'es-toolkit/object/mapValues';
import type { Resources } from '../../../config/kubernetes.ts';
import type { Location } from '../../../config/location.ts';
import type { Config } from '../../../config/schema.ts';
import type { TableDefinition } from '../../../lakehouse/table-definition.ts';
import { AisError } from '../../../support/errors.ts';
import type { Secret } from '../kubernetes/secrets.ts';
import { chosenLocations, locationsOrAll } from './common-flags.ts';
import type { Context } from './context.ts';
import type { Flags, FlagValues } from './flag.ts';
import type { Screened } from './moved-locations.ts';

/** Something that `ais` can be asked to do. Its declaration must stay light: `run` imports whatever is heavy. */
export interface Command<F extends Flags = Flags> {
  readonly name: string;
  readonly aliases?: readonly string[];
  readonly summary: string;
  /** Positional arguments, as `<sql>` or `<files...>`. */
  readonly operands?: string;
  readonly flags: F;
  /** Flags that it does not know become operands, to be handed to another command. */
  readonly passesFlagsOn?: boolean;
  /** It gets the default config, as the user's may not exist yet. */
  readonly ignoresConfig?: boolean;
  /** It ends by itself once `context.signal` aborts, rather than being stopped. */
  readonly stopsGracefully?: boolean;
  /** The locations that a run writes rows for. @default for a job with such tables, those that `--location` chooses */
  locationsOf?(config: Config, flags: FlagValues<F>): Promise<readonly Location[] | undefined>;
  /** Comes before `run`, and before Spark is started for it. False when there is nothing to do. */
  awaitTurn?(context: Context, flags: FlagValues<F>): Promise<boolean>;
  run(context: Context, flags: FlagValues<F>, operands: readonly string[]): Promise<void>;
}

/** How a job appears among the manifests. */
export interface Workload {
  /** The name of its Job or CronJob. @default the job's name */
  readonly name?: string;
  readonly args?: (config: Config) => readonly string[];
  /** A cron expression, in UTC. Without one the job is run by hand. */
  readonly schedule?: string;
  /** After which a scheduled run is stopped, as one that hangs would hold back every later one. @default 360 */
  readonly deadlineMinutes?: number;
  /** The `--wait-minutes` of its CronJob. A job that has them also has a part in the first forecast. */
  readonly waitMinutes?: number;
  /** The Airflow DAG that it belongs to. @default 'pm25_forecast' */
  readonly dag?: 'pm25_training' | 'maintenance' | 'origin' | 'payments' | 'payments_training';
  /** Airflow runs it once a person approves. */
  readonly needsApproval?: boolean;
  /** It never ends, and is started again whenever it does. */
  readonly continuous?: boolean;
  /** How many pods share a one-off run, as an Indexed Job. The job has `--shard-count`. @default 1 */
  readonly shards?: (config: Config) => number;
  /** Whether this config has a use for it. When false, it has no manifest. @default always */
  readonly enabled?: (config: Config) => boolean;
  /** The keys of the Secret that it needs beyond those of storage. */
  readonly secrets?: (config: Config) => readonly Secret[];
  readonly resources?: Resources;
  /** What it may do through the Kubernetes API. A job with rights gets an account of its own. */
  readonly rights?: readonly { apiGroups: string[]; resources: string[]; verbs: string[] }[];
}

/** A command that reads and writes tables, and so has a place in the run order. */
export interface Job<F extends Flags = Flags> extends Command<F> {
  readonly reads: readonly TableDefinition[];
  readonly writes: readonly TableDefinition[];
  /** `spark` runs on either engine, `ml` in plain Node. */
  readonly runtime: 'spark' | 'ml';
  /** The jobs that it runs in turn. Airflow makes each a task. */
  readonly steps?: readonly Job[];
  /** Left out for a job that makes no sense on a cluster. */
  readonly workload?: Workload;
}

export function isDeployed(config: Config, { workload }: Job): boolean {
  return !!workload && (workload.enabled?.(config) ?? true);
}

/** How late a scheduled run may still start. */
export const START_WINDOW_MINUTES = 30;

export function scheduleOf(config: Config, job: Job): string | undefined {
  return config.kubernetes.jobs[job.name]?.schedule ?? job.workload?.schedule;
}

export function deadlineSecondsOf(config: Config, job: Job): number {
  return 60 * (config.kubernetes.jobs[job.name]?.deadline_minutes ?? job.workload?.deadlineMinutes ?? 360);
}

export function workloadName(job: Job): string {
  return job.workload?.name ?? job.name;
}

export function defineCommand<const F extends Flags>(command: Command<F>): Command<F> {
  return command;
}

export function defineJob<const F extends Flags>(job: Job<F>): Job<F> {
  return job;
}

/** With defaults for the flags left out. */
export function flagValues<F extends Flags>(command: Command<F>, given: Partial<FlagValues<F>>): FlagValues<F> {
  return mapValues(command.flags, (flag, name) => given[name] ?? flag.default) as FlagValues<F>;
}

/** Runs a command, also as part of another. A location that has moved fails it, after the others had their turn. */
export async function runCommand<F extends Flags>(
  command: Command<F>,
  outer: Context,
  flags: Partial<FlagValues<F>> = {},
  operands: readonly string[] = [],
): Promise<void> {
  const values = flagValues(command, flags);
  const { context, refusal, hasWork } = await screen(
    command,
    { ...outer, log: outer.log.with({ job: command.name }) },
    values,
  );
  if (!((await command.awaitTurn?.(context, values)) ?? true)) return;
  if (hasWork) {
    if (refusal) context.log.error('location_skipped', refusal.message);
    await command.run(context, values, operands);
  }
  if (refusal && !(hasWork && isBuildStep(command))) throw refusal;
}

const isJob = (command: Command): command is Job => 'writes' in command;

/** Airflow runs these as tasks that each need the one before to succeed, so a failure would stop every location. */
function isBuildStep(command: Command): boolean {
  return isJob(command) && command.runtime === 'spark' && !command.steps;
}

/** The flags that mean the same in every command that has them. */
interface SharedFlags {
  readonly location?: string;
  readonly allLocations?: boolean;
  readonly locations?: string;
  readonly dryRun?: boolean;
}

async function screen<F extends Flags>(command: Command<F>, context: Context, flags: FlagValues<F>): Promise<Screened> {
  const { config, movedLocations } = context;
  const shared = flags as SharedFlags;
  const wanted = movedLocations
    ? []
    : ((await command.locationsOf?.(config, flags)) ?? byFlags(command, config, shared));
  if (wanted.length === 0) return { context, refusal: undefined, hasWork: true };
  const { withoutMovedLocations } = await import('./moved-locations.ts');
  return withoutMovedLocations(context, { wanted, locationsFile: shared.locations, dryRun: !!shared.dryRun });
}

function byFlags(command: Command, config: Config, { location, allLocations }: SharedFlags): readonly Location[] {
  const writesLocations = isJob(command) && command.writes.some(({ columns }) => 'location_id' in columns);
  if (!writesLocations || !('location' in command.flags)) return [];
  return allLocations === undefined
    ? locationsOrAll(config, { location })
    : chosenLocations(config, { location, allLocations });
}

/** Waits for `work`, but fails as soon as the process is asked to stop. */
export function untilStopped<T>(signal: AbortSignal, work: Promise<T>): Promise<T> {
  const settled = new AbortController();
  const stopped = async (): Promise<never> => {
    if (!signal.aborted) await once(signal, 'abort', { signal: settled.signal });
    throw stoppedBy(signal);
  };
  return Promise.race([work, stopped()]).finally(() => settled.abort());
}

export function stoppedBy({ reason }: AbortSignal): AisError {
  if (reason instanceof AisError) return reason;
  return new AisError(
    `Stopped by ${reason}; commits are atomic and jobs are idempotent, so run the command again to finish.`,
  );
}
