// A job of the list as a Job, a CronJob or a Deployment, or as their counterparts of the Spark Operator.
import { ApiObject, Duration } from 'cdk8s';
import { CronJob, Deployment, DeploymentStrategy, LabelSelector, Job as PlusJob } from 'cdk8s-plus-27';
import { Construct } from 'constructs';
import type { Config } from '../config/schema.ts';
import { deadlineSecondsOf, type Job, START_WINDOW_MINUTES, workloadName } from '../jobs/framework/contract/job.ts';
import { jobPod, runsOnSpark } from './job-pod.ts';
import { metadataOf, WAVES } from './metadata.ts';
import { type CommandPod, fieldPatches, withCommandPod } from './pod.ts';
import { type OperatorApplication, RUN_HISTORY, scheduledApplication, sparkApplication } from './spark-operator-job.ts';

const byOperator = (config: Config, job: Job): boolean =>
  config.engine === 'spark-operator' && runsOnSpark(config, job);

/** A job that is run by hand. It is removed a day later, so that it can be applied again. */
export function oneOffJob(parent: Construct, config: Config, job: Job): PlusJob | OperatorApplication {
  const scope = new Construct(parent, job.name);
  const metadata = metadataOf(config, workloadName(job));
  if (byOperator(config, job)) return sparkApplication(scope, config, job, metadata);
  const { pod, shards } = sharded(config, job);
  const ttlAfterFinished = Duration.seconds(RUN_HISTORY.keepSeconds);
  const created = withCommandPod(
    scope,
    config,
    pod,
    (props) => new PlusJob(scope, 'job', { ...props, metadata, backoffLimit: shards, ttlAfterFinished }),
  );
  ApiObject.of(created).addJsonPatch(...fieldPatches('/spec', indexed(shards)));
  return created;
}

export function scheduledJob(
  parent: Construct,
  config: Config,
  job: Job,
  schedule: string,
): CronJob | OperatorApplication {
  const scope = new Construct(parent, job.name);
  const metadata = metadataOf(config, workloadName(job), WAVES.workloads);
  const waitMinutes = job.workload?.waitMinutes;
  const waitArgs = waitMinutes === undefined ? [] : ['--wait-minutes', String(waitMinutes)];
  if (byOperator(config, job)) return scheduledApplication(scope, config, job, metadata, schedule, waitArgs);
  const { pod, shards } = sharded(config, job, waitArgs);
  const created = withCommandPod(
    scope,
    config,
    pod,
    (props) =>
      new CronJob(scope, 'cron-job', {
        ...props,
        metadata,
        // `Cron.schedule` takes five fields, and so no macro such as @daily.
        schedule: { expressionString: schedule },
        timeZone: 'Etc/UTC',
        startingDeadline: Duration.minutes(START_WINDOW_MINUTES),
        successfulJobsRetained: RUN_HISTORY.succeeded,
        failedJobsRetained: RUN_HISTORY.failed,
        backoffLimit: shards,
        activeDeadline: Duration.seconds(deadlineSecondsOf(config, job)),
      }),
  );
  ApiObject.of(created).addJsonPatch(
    ...fieldPatches('/spec/jobTemplate', { metadata: { labels: metadata.labels } }),
    ...fieldPatches('/spec/jobTemplate/spec', indexed(shards)),
  );
  return created;
}

export function continuousJob(parent: Construct, config: Config, job: Job): Deployment | OperatorApplication {
  const scope = new Construct(parent, job.name);
  const metadata = metadataOf(config, workloadName(job), WAVES.workloads);
  if (byOperator(config, job)) return sparkApplication(scope, config, job, metadata);
  // Two at once would share one checkpoint.
  const alone = { replicas: 1, strategy: DeploymentStrategy.recreate() };
  const created = withCommandPod(
    scope,
    config,
    jobPod(config, job),
    (props) => new Deployment(scope, 'deployment', { ...props, ...alone, metadata }),
  );
  created.select(LabelSelector.of({ labels: metadata.labels }));
  return created;
}

function sharded(config: Config, job: Job, args: readonly string[] = []): { pod: CommandPod; shards: number } {
  const shards = job.workload?.shards?.(config) ?? 1;
  return { pod: jobPod(config, job, shards > 1 ? [...args, '--shard-count', String(shards)] : args), shards };
}

function indexed(shards: number): object {
  return shards > 1 ? { completionMode: 'Indexed', completions: shards, parallelism: shards } : {};
}
