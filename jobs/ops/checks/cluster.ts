import { BatchV1Api, CoreV1Api, type V1Job, type V1ObjectMeta, type V1Pod } from '@kubernetes/client-node';
import { maxBy } from 'es-toolkit/array/maxBy';
import type { Config } from '../../../config/schema.ts';
import { groupBy } from '../../../support/collections.ts';
import { describeAge, minutesSince } from '../../../support/time.ts';
import { predictJob } from '../../air/forecast/prediction/predict.job.ts';
import { workloadName } from '../../framework/contract/job.ts';
import { kubernetesError, loadKubeConfig, statusOf } from '../../framework/kubernetes/client.ts';
import { CONTAINER, NAME_LABEL, PART_OF_LABEL } from '../../framework/kubernetes/pod.ts';
import { wasOomKilled } from '../../framework/kubernetes/pod-status.ts';
import { type Check, finding, skipped } from './check.ts';

const createdAt = ({ metadata }: { metadata?: V1ObjectMeta }): Date => metadata?.creationTimestamp ?? new Date(0);
const outcomeOf = ({ status }: V1Job): string | undefined =>
  status?.conditions?.find(({ type, status }) => status === 'True' && (type === 'Complete' || type === 'Failed'))?.type;

function listPods({ kubernetes }: Config, labelSelector: string, what: string): Promise<{ items: V1Pod[] }> {
  return loadKubeConfig()
    .makeApiClient(CoreV1Api)
    .listNamespacedPod({ namespace: kubernetes.namespace, labelSelector })
    .catch((error) => Promise.reject(kubernetesError(`list the ${what}`, error)));
}

function newestOfEachWorkload(pods: readonly V1Pod[]): V1Pod[] {
  const workloads = groupBy(pods, ({ metadata }) => metadata?.labels?.[NAME_LABEL]);
  return [...workloads.values()].flatMap((own) => maxBy(own, (each) => Number(createdAt(each))) ?? []);
}

export const inferenceCronJob: Check = {
  async ofSite({ config }) {
    if (config.orchestrator === 'airflow') return skipped('Airflow schedules the forecast');
    const name = workloadName(predictJob);
    const { namespace } = config.kubernetes;
    const batch = loadKubeConfig().makeApiClient(BatchV1Api);
    const [cronJob, { items }] = await Promise.all([
      batch
        .readNamespacedCronJob({ name, namespace })
        .catch((error) => (statusOf(error) === 404 ? undefined : Promise.reject(error))),
      batch.listNamespacedJob({ namespace, labelSelector: `${NAME_LABEL}=${name}` }),
    ]).catch((error) => Promise.reject(kubernetesError(`read the jobs of ${name}`, error)));

    const last = maxBy(items.filter(outcomeOf), (each) => Number(createdAt(each)));
    const fields = { job_name: last?.metadata?.name ?? name, schedule_time: cronJob?.status?.lastScheduleTime ?? null };
    if (!cronJob || cronJob.spec?.suspend) {
      const observed = `the CronJob ${name} is ${cronJob ? 'suspended' : 'missing'}`;
      return finding(false, observed, 'apply the manifests and resume it', fields);
    }
    const idle = minutesSince(fields.schedule_time ?? createdAt(cronJob));
    if (idle > config.checks.prediction_max_minutes) {
      return finding(
        false,
        `${name} has not started for ${describeAge(idle)}`,
        'look for a run of it that hangs',
        fields,
      );
    }
    if (!last) return skipped(`no run of ${name} has ended yet`);
    const succeeded = outcomeOf(last) === 'Complete';
    const observed = `${fields.job_name} ${succeeded ? 'succeeded' : 'failed'}`;
    return finding(succeeded, observed, `see "kubectl logs job/${fields.job_name}"`, fields);
  },
};

/** A process that is killed for its memory logs nothing. Each workload is judged by its newest pod. */
export const podMemory: Check = {
  async ofSite({ config }) {
    const { items } = await listPods(config, `${PART_OF_LABEL}=ais`, 'pods');
    const killed = newestOfEachWorkload(items)
      .filter(wasOomKilled)
      .map(({ metadata }) => metadata?.name);
    const observed = `${killed.join(', ') || 'no pod'} was killed for using more memory than its limit`;
    const remedy = 'raise that under "kubernetes.jobs", "kubernetes.api" or "spark"';
    return finding(killed.length === 0, observed, remedy, { pods: killed });
  },
};

/** Each application is judged by its last driver that has ended. */
export const sparkDrivers: Check = {
  async ofSite({ config }) {
    const { items } = await listPods(config, 'spark-role=driver', 'driver pods');
    const ended = items.filter(({ status }) => status?.phase === 'Succeeded' || status?.phase === 'Failed');
    if (ended.length === 0) return skipped('no Spark driver has ended');
    return newestOfEachWorkload(ended).map(({ metadata, status }) => {
      const container =
        status?.containerStatuses?.find(({ name }) => name === CONTAINER) ?? status?.containerStatuses?.[0];
      const fields = {
        app_name: metadata?.labels?.[NAME_LABEL],
        driver_pod: metadata?.name,
        exit_code: container?.state?.terminated?.exitCode ?? null,
      };
      const observed = `${fields.driver_pod} ended with exit code ${fields.exit_code}`;
      return finding(status?.phase === 'Succeeded', observed, `see "kubectl logs ${fields.driver_pod}"`, fields);
    });
  },
};
