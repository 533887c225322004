// What a job is to Spark, whether spark-submit or the Spark Operator starts it.

import { imageOf } from '../../config/cluster.ts';
import type { Config } from '../../config/schema.ts';
import type { SparkSize } from '../../config/spark.ts';
import { catalogSettings } from '../../lakehouse/engines/spark/settings.ts';
import type { Command, Job } from '../framework/contract/job.ts';
import { basePod, CONTAINER, type Pod } from '../framework/kubernetes/pod.ts';
import { podSettingsOf, withPodSettings } from '../framework/kubernetes/pod-settings.ts';

/** The launcher's path in the package, and in the Spark image. */
export const LAUNCHER = 'jobs/spark/launcher.py';
export const LAUNCHER_IN_IMAGE = `local:///opt/ais/${LAUNCHER}`;

export function applicationName(job: Command): string {
  return `ais-${job.name}`;
}

export function sizeOf({ spark, kubernetes }: Config, job: Command): SparkSize {
  const { driver_memory, executor_instances, executor_memory, executor_cores } = spark;
  const given = Object.entries(kubernetes.jobs[job.name]?.spark ?? {}).filter(([, value]) => value !== undefined);
  return { driver_memory, executor_instances, executor_memory, executor_cores, ...Object.fromEntries(given) };
}

/** What follows `ais` for the client that the launcher runs. */
export function clientArgs(job: Command, args: readonly string[]): string[] {
  return [job.name, ...args, '--engine', 'spark'];
}

/** The settings for every master. */
export function commonSettings({ storage, spark }: Config, size: SparkSize): Record<string, string> {
  const defaultFs = /^hdfs:\/\/[^/]+/.exec(storage.warehouse)?.[0];
  return {
    'spark.plugins': 'org.apache.spark.sql.connect.SparkConnectPlugin',
    'spark.connect.grpc.binding.address': '127.0.0.1',
    'spark.connect.grpc.binding.port': '0',
    'spark.sql.extensions': 'org.apache.iceberg.spark.extensions.IcebergSparkSessionExtensions',
    'spark.sql.catalogImplementation': 'in-memory',
    // Spark's 200 would be mostly empty tasks. The adaptive planner merges these further.
    'spark.sql.shuffle.partitions': String(4 * size.executor_instances * size.executor_cores),
    'spark.log.level': 'WARN',
    'spark.driver.memory': size.driver_memory,
    'spark.driver.minMemoryOverhead': spark.driver_overhead,
    'spark.executor.instances': String(size.executor_instances),
    'spark.executor.memory': size.executor_memory,
    'spark.executor.cores': String(size.executor_cores),
    ...catalogSettings(storage),
    ...(defaultFs && { 'spark.hadoop.fs.defaultFS': storage.hdfs_namenode ?? defaultFs }),
  };
}

/**
 * For a driver without tasks of its own, which only plans: the JVM's second compiler would take more CPU than the planning does.
 * The key is an administrator's, so it is set only where Spark is our own. A user's `extraJavaOptions` come after it, and win.
 */
export const PLANNING_DRIVER = {
  'spark.driver.defaultJavaOptions': '-XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=240m',
};

export function kubernetesSettings(config: Config, size: SparkSize): Record<string, string> {
  return {
    ...PLANNING_DRIVER,
    // Spark declares this port on the driver's pod, where 0 is not allowed.
    'spark.connect.grpc.binding.port': '15002',
    'spark.kubernetes.namespace': config.kubernetes.namespace,
    'spark.kubernetes.container.image': imageOf(config, 'spark'),
    'spark.kubernetes.container.image.pullPolicy': config.kubernetes.images.pull_policy,
    'spark.kubernetes.authenticate.driver.serviceAccountName': config.spark.service_account,
    'spark.kubernetes.driver.request.cores': '250m',
    'spark.kubernetes.driver.limit.cores': '1',
    'spark.kubernetes.executor.request.cores': `${500 * size.executor_cores}m`,
    'spark.kubernetes.executor.limit.cores': String(size.executor_cores),
    'spark.kubernetes.driver.podTemplateContainerName': CONTAINER,
    'spark.kubernetes.executor.podTemplateContainerName': CONTAINER,
    ...(config.kubernetes.monitoring.enabled && {
      'spark.ui.prometheus.enabled': 'true',
      'spark.metrics.namespace': 'ais',
      'spark.metrics.conf.*.sink.prometheusServlet.class': 'org.apache.spark.metrics.sink.PrometheusServlet',
      'spark.metrics.conf.*.sink.prometheusServlet.path': '/metrics/prometheus',
    }),
    // The UI carries the metrics, and would let whoever reaches it kill a job.
    'spark.ui.killEnabled': 'false',
  };
}

/** The templates that Spark completes into its pods. Secrets and config reach them from here, by reference. */
export function sparkPods(config: Config, job: Job, settingsId: string): Record<'driver' | 'executor', Pod> {
  const pod = {
    name: applicationName(job),
    image: 'spark',
    account: config.spark.service_account,
    settingsId,
  } as const;
  const settings = podSettingsOf(config, job.name);
  const driver = basePod(config, { ...pod, callsKubernetes: true, secrets: job.workload?.secrets?.(config) });
  const executor = basePod(config, { ...pod, warehouse: 'files' });
  return { driver: withPodSettings(driver, settings), executor: withPodSettings(executor, settings) };
}
