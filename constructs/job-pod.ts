import type { Resources } from '../config/kubernetes.ts';
import type { Config } from '../config/schema.ts';
import { type Job, workloadName } from '../jobs/framework/contract/job.ts';
import { sizeOf } from '../jobs/spark/application.ts';
import { JOBS_ACCOUNT } from './accounts.ts';
import type { CommandPod } from './pod.ts';

const DEFAULT_RESOURCES: Resources = {
  requests: { cpu: '250m', memory: '512Mi' },
  limits: { cpu: '1', memory: '2Gi' },
};
const SUBMIT_RESOURCES: Resources = { requests: { cpu: '100m', memory: '512Mi' }, limits: { cpu: '1', memory: '1Gi' } };

export function scheduleOf(config: Config, job: Job): string | undefined {
  return config.kubernetes.jobs[job.name]?.schedule ?? job.workload?.schedule;
}

export function runsOnSpark(config: Config, job: Job): boolean {
  return job.runtime === 'spark' && config.engine !== 'duckdb';
}

/** The pod that runs a job, or that submits it to Spark and waits. */
export function jobPod(config: Config, job: Job): CommandPod {
  const args = job.workload?.args?.(config) ?? [];
  const resources = config.kubernetes.jobs[job.name]?.resources;
  const common = { name: workloadName(job), spec: { restartPolicy: 'Never' } };
  if (!runsOnSpark(config, job)) {
    const own = resources ?? job.workload?.resources ?? DEFAULT_RESOURCES;
    const callsKubernetes = !!job.workload?.rights;
    const account = callsKubernetes ? common.name : JOBS_ACCOUNT;
    const warehouse = job.writes.length === 0 && job.reads.length > 0 ? 'read-models' : 'write';
    return {
      ...common,
      image: 'ml',
      account,
      callsKubernetes,
      warehouse,
      secrets: job.workload?.secrets?.(config),
      args: [job.name, ...args],
      resources: own,
    };
  }
  const size = config.kubernetes.jobs[job.name]?.spark ? Object.entries(sizeOf(config, job)) : [];
  const field = (name: string, fieldPath: string) => ({ name, valueFrom: { fieldRef: { fieldPath } } });
  return {
    ...common,
    image: 'spark',
    account: config.spark.service_account,
    callsKubernetes: true,
    warehouse: 'none',
    args: [
      'submit',
      job.name,
      ...args,
      ...size.flatMap(([key, value]) => [`--${key.replace('_', '-')}`, String(value)]),
    ],
    resources: resources ?? SUBMIT_RESOURCES,
    env: [field('POD_NAME', 'metadata.name'), field('POD_UID', 'metadata.uid')],
  };
}
