import { k8s } from 'cdk8s-plus-27';
import { Construct } from 'constructs';
import { type Job, workloadName } from '../jobs/framework/contract/job.ts';
import { jobPod, runsOnSpark } from './job-pod.ts';
import { metadataOf, type SiteProps, WAVES } from './metadata.ts';
import { podTemplate } from './pod.ts';
import { configChecksum } from './settings.ts';
import { SparkOperatorJob } from './spark-operator-job.ts';

export interface WorkloadProps extends SiteProps {
  readonly job: Job;
  /** A cron expression in UTC. @default it runs once, and is removed a day later so that it can be applied again */
  readonly schedule?: string | undefined;
}

const MAX_RUN_SECONDS = 6 * 3600;
const RUN_LIMITS = { keepSeconds: 86_400, succeeded: 3, failed: 5 };

/** A job of the list, as a Job, a CronJob or a Deployment, or as their counterparts of the Spark Operator. */
export class Workload extends Construct {
  constructor(scope: Construct, id: string, { config, job, schedule }: WorkloadProps) {
    super(scope, id);
    const continuous = job.workload?.continuous ?? false;
    const metadata = metadataOf(config, workloadName(job), schedule || continuous ? WAVES.workloads : undefined);
    if (config.engine === 'spark-operator' && runsOnSpark(config, job)) {
      new SparkOperatorJob(this, 'application', { config, job, schedule, metadata, ...RUN_LIMITS });
      return;
    }
    const shards = job.workload?.shards?.(config) ?? 1;
    const pod = jobPod(config, job);
    if (continuous) {
      const template = podTemplate(config, { ...pod, spec: {}, annotations: configChecksum(config) });
      // Two at once would share one checkpoint.
      const spec = {
        replicas: 1,
        strategy: { type: 'Recreate' },
        selector: { matchLabels: metadata.labels },
        template,
      };
      new k8s.KubeDeployment(this, 'deployment', { metadata, spec });
      return;
    }
    const args = shards > 1 ? [...pod.args, '--shard-count', String(shards)] : pod.args;
    const spec: k8s.JobSpec = {
      backoffLimit: shards,
      ...(shards > 1 && { completionMode: 'Indexed', completions: shards, parallelism: shards }),
      template: podTemplate(config, { ...pod, args }),
    };
    if (!schedule) {
      new k8s.KubeJob(this, 'job', { metadata, spec: { ...spec, ttlSecondsAfterFinished: RUN_LIMITS.keepSeconds } });
      return;
    }
    new k8s.KubeCronJob(this, 'cron-job', {
      metadata,
      spec: {
        schedule,
        timeZone: 'Etc/UTC',
        concurrencyPolicy: 'Forbid',
        startingDeadlineSeconds: 1800,
        successfulJobsHistoryLimit: RUN_LIMITS.succeeded,
        failedJobsHistoryLimit: RUN_LIMITS.failed,
        // A run that hangs would hold back every later one.
        jobTemplate: {
          metadata: { labels: metadata.labels },
          spec: { ...spec, activeDeadlineSeconds: MAX_RUN_SECONDS },
        },
      },
    });
  }
}
