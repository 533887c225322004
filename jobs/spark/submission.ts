import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { clusterConfig } from '../../config/cluster.ts';
import type { Config } from '../../config/schema.ts';
import type { SparkSize } from '../../config/spark.ts';
import { checkSparkCanWrite } from '../../config/storage.ts';
import { UsageError } from '../../support/errors.ts';
import { packageFile } from '../../support/package.ts';
import type { Job } from '../framework/contract/job.ts';
import {
  applicationName,
  clientArgs,
  commonSettings,
  kubernetesSettings,
  LAUNCHER,
  LAUNCHER_IN_IMAGE,
  PLANNING_DRIVER,
  sparkPods,
} from './application.ts';

/** Where `npm run spark:setup` installs. */
const LOCAL_SPARK = packageFile('.cache/spark');

export interface SubmitRequest {
  readonly config: Config;
  readonly job: Job;
  readonly args: readonly string[];
  readonly size: SparkSize;
  readonly deployMode: 'client' | 'cluster' | undefined;
  /** An empty folder for the files that the command refers to. */
  readonly folder: string;
  /** On Kubernetes, says which ConfigMaps the pods read. */
  readonly settingsId?: string | undefined;
  /** The pod that submits. Removing it then removes the driver, even after a SIGKILL. */
  readonly owner?: { readonly name: string; readonly uid: string } | undefined;
}

export interface Submission {
  readonly command: readonly [string, ...string[]];
  /** Variables to add to this process's own. */
  readonly env: Readonly<Record<string, string>>;
  /** Text to write before running the command, by path. */
  readonly files: Readonly<Record<string, string>>;
  /** On Kubernetes, the pod whose status decides the outcome. */
  readonly driverPod?: string;
}

interface Route extends Pick<Submission, 'files' | 'driverPod'> {
  readonly deployMode: string;
  readonly settings: Readonly<Record<string, string>>;
  /** The launcher, then the command that it runs up to the job's name. */
  readonly application: readonly string[];
}

function isOwnSpark({ spark }: Config): boolean {
  return !spark.home && !spark.submit_command && existsSync(join(LOCAL_SPARK, '.installed'));
}

export function planSubmission(request: SubmitRequest): Submission {
  const { config, job, args } = request;
  const { master, home, conf, submit_command } = config.spark;
  const { deployMode, settings, application, ...rest } = master.startsWith('k8s://')
    ? onKubernetes(request)
    : elsewhere(request);
  const ownSpark = isOwnSpark(config);
  const sparkHome = ownSpark ? join(LOCAL_SPARK, 'home') : home;
  const command: Submission['command'] = [
    submit_command ?? (sparkHome ? join(sparkHome, 'bin', 'spark-submit') : 'spark-submit'),
    ...['--master', master, '--deploy-mode', deployMode, '--name', applicationName(job)],
    ...Object.entries({ ...settings, ...conf }).flatMap(([key, value]) => ['--conf', `${key}=${value}`]),
    ...application,
    ...clientArgs(job, args),
  ];
  const env = {
    ...(sparkHome && { SPARK_HOME: sparkHome }),
    ...(ownSpark && deployMode === 'client' && { PYSPARK_DRIVER_PYTHON: join(LOCAL_SPARK, 'bin', 'python') }),
    ...(master.startsWith('local') && { SPARK_LOCAL_IP: '127.0.0.1' }),
    ...(config.storage.hdfs_user && { HADOOP_USER_NAME: config.storage.hdfs_user }),
  };
  return { command, env, ...rest };
}

function onKubernetes(request: SubmitRequest): Route {
  const { config: given, job, size, deployMode = 'cluster', folder, owner, settingsId = '' } = request;
  if (deployMode !== 'cluster')
    throw new UsageError('On Kubernetes the driver runs in a pod; leave out --deploy-mode.');
  const config = clusterConfig({ ...given, engine: 'spark' });
  const { driver, executor } = sparkPods(config, job, settingsId);
  const ownerReferences = owner && [{ apiVersion: 'v1', kind: 'Pod', ...owner }];
  const pods = { driver: { ...driver, metadata: { ...driver.metadata, ownerReferences } }, executor };
  const templates = Object.entries(pods).map(([role, pod]) => ({ role, pod, path: join(folder, `${role}.json`) }));
  const driverPod = `${applicationName(job)}-${randomBytes(4).toString('hex')}-driver`;
  return {
    deployMode,
    driverPod,
    application: [LAUNCHER_IN_IMAGE, 'ais'],
    files: Object.fromEntries(
      templates.map(({ path, pod }) => [path, JSON.stringify({ apiVersion: 'v1', kind: 'Pod', ...pod })]),
    ),
    settings: {
      ...commonSettings(config, size),
      ...kubernetesSettings(config, size),
      ...Object.fromEntries(templates.map(({ role, path }) => [`spark.kubernetes.${role}.podTemplateFile`, path])),
      'spark.kubernetes.driver.pod.name': driverPod,
      // spark-submit can exit with 0 after the driver failed, so we watch the pod ourselves.
      'spark.kubernetes.submission.waitAppCompletion': 'false',
    },
  };
}

/** The client gets the config as a file, with the variables and flags of this process already in it. */
function elsewhere({ config, size, deployMode = 'client', folder }: SubmitRequest): Route {
  checkSparkCanWrite(config.storage);
  const { master } = config.spark;
  if (deployMode === 'cluster' && master !== 'yarn') {
    throw new UsageError(`Spark cannot run this driver in cluster mode on ${master}; leave out --deploy-mode.`);
  }
  const name = 'ais-config.json';
  const path = join(folder, name);
  const client =
    deployMode === 'client'
      ? [process.execPath, packageFile('build/jobs/cli/main.js'), '--config', path]
      : ['ais', '--config', name];
  return {
    deployMode,
    application: [packageFile(LAUNCHER), ...client],
    files: {
      [path]: JSON.stringify({ ...config, location_name: undefined, spark: { ...config.spark, remote: undefined } }),
    },
    settings: {
      ...commonSettings(config, size),
      ...(isOwnSpark(config) && !/^local(\[|$)/.test(master) && PLANNING_DRIVER),
      ...(master.startsWith('local') && { 'spark.ui.enabled': 'false' }),
      ...(deployMode === 'cluster' && { 'spark.yarn.dist.files': `file://${path}`, 'spark.yarn.maxAppAttempts': '1' }),
    },
  };
}
