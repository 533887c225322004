import { Construct } from 'constructs';
import { imageOf } from '../config/cluster.ts';
import {
  ScheduledSparkApplication,
  SparkApplication,
  type SparkApplicationSpec,
} from '../imports/sparkoperator.k8s.io.ts';
import type { Job } from '../jobs/framework/contract/job.ts';
import type { Pod } from '../jobs/framework/kubernetes/pod.ts';
import {
  clientArgs,
  commonSettings,
  kubernetesSettings,
  LAUNCHER_IN_IMAGE,
  sizeOf,
  sparkPods,
} from '../jobs/spark/application.ts';
import type { Metadata, SiteProps } from './metadata.ts';
import { configChecksum } from './settings.ts';

const SPARK_VERSION = '4.1.4';

export interface SparkOperatorJobProps extends SiteProps {
  readonly job: Job;
  readonly metadata: Metadata;
  readonly schedule: string | undefined;
  /** How long a single run stays, and how many scheduled ones do. */
  readonly keepSeconds: number;
  readonly succeeded: number;
  readonly failed: number;
}

/** A job for the Spark Operator, 2.2 or later, which must already be installed and watch the namespace. */
export class SparkOperatorJob extends Construct {
  constructor(scope: Construct, id: string, { config, job, metadata, schedule, ...limits }: SparkOperatorJobProps) {
    super(scope, id);
    const size = sizeOf(config, job);
    const pods = sparkPods(config, job);
    // The operator starts a stream again only when its spec changes.
    const checksum = job.workload?.continuous && { annotations: configChecksum(config) };
    // The operator looks for the container under Spark's own name for it.
    const template = ({ metadata, spec }: Pod, name: string): object => ({
      metadata: { ...metadata, ...checksum },
      spec: { ...spec, containers: [{ ...spec.containers[0], name }] },
    });
    const settings = Object.entries(kubernetesSettings(config, size)).filter(([key]) => !key.endsWith('ContainerName'));
    const spec: SparkApplicationSpec = {
      type: 'Python',
      mode: 'cluster',
      sparkVersion: SPARK_VERSION,
      image: imageOf(config, 'spark'),
      mainApplicationFile: LAUNCHER_IN_IMAGE,
      arguments: ['ais', ...clientArgs(job, job.workload?.args?.(config) ?? [])],
      sparkConf: { ...commonSettings(config, size), ...Object.fromEntries(settings), ...config.spark.conf },
      driver: {
        cores: 1,
        memory: size.driver_memory,
        serviceAccount: config.spark.service_account,
        template: template(pods.driver, 'spark-kubernetes-driver'),
      },
      executor: {
        cores: size.executor_cores,
        memory: size.executor_memory,
        instances: size.executor_instances,
        template: template(pods.executor, 'spark-kubernetes-executor'),
      },
    };
    if (!schedule) {
      const restartPolicy = { type: 'Always', onFailureRetryInterval: 10, onSubmissionFailureRetryInterval: 20 };
      const ending = job.workload?.continuous ? { restartPolicy } : { timeToLiveSeconds: limits.keepSeconds };
      new SparkApplication(this, 'once', { metadata, spec: { ...spec, ...ending } });
      return;
    }
    new ScheduledSparkApplication(this, 'scheduled', {
      metadata,
      spec: {
        schedule,
        timeZone: 'UTC',
        concurrencyPolicy: 'Forbid',
        successfulRunHistoryLimit: limits.succeeded,
        failedRunHistoryLimit: limits.failed,
        template: spec,
      },
    });
  }
}
