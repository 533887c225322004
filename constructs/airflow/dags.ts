import { readFileSync } from 'node:fs';
import type { Config } from '../../config/schema.ts';
import { predictJob } from '../../jobs/air/forecast/prediction/predict.job.ts';
import { promoteJob } from '../../jobs/air/forecast/promotion/promote.job.ts';
import { ingestFilesJob } from '../../jobs/air/sources/ingest.job.ts';
import { DATED_STEPS, trajectoryBackfillJob } from '../../jobs/air/trajectory-backfill.job.ts';
import { flagName } from '../../jobs/framework/contract/flag.ts';
import { deadlineSecondsOf, isDeployed, type Job, scheduleOf } from '../../jobs/framework/contract/job.ts';
import { inRunOrder, upstreamOf } from '../../jobs/framework/contract/order.ts';
import { takesBackfillRange } from '../../jobs/framework/table-job/define.ts';
import { jobs } from '../../jobs/list.ts';
import { checkJob } from '../../jobs/ops/checks/check.job.ts';
import { ensureIcebergJob } from '../../jobs/ops/maintenance/ensure-iceberg.job.ts';
import { groupBy } from '../../support/collections.ts';
import { UsageError } from '../../support/errors.ts';
import { packageFile } from '../../support/package.ts';
import { jobPod } from '../job-pod.ts';
import { podJson } from '../pod.ts';

/** The flag that each parameter of a DAG run gives, for the jobs that have it. */
const PARAMETERS = {
  start_date: 'startDate',
  end_date: 'endDate',
  base_hour: 'baseHour',
  feature_version: 'featureVersion',
  dry_run: 'dryRun',
};
const FORECAST_DAG = 'pm25_forecast';
const FEATURE_CHECK = 'check-serving-features';

/** What ais_dags.py makes an operator of. */
interface Task {
  readonly id: string;
  readonly upstream: readonly string[];
  readonly trigger_rule: 'all_success' | 'all_done' | 'none_failed';
  readonly needs_approval: boolean;
  /** Old data is no fault in a backfill. */
  readonly skip_in_backfill: boolean;
  readonly deadline_seconds: number;
  readonly args: readonly string[];
  readonly flags: Readonly<Record<string, string>>;
  readonly pod: object;
}

interface Dag {
  readonly id: string;
  /** Null for one that is only started by hand. */
  readonly schedule: string | null;
  readonly tasks: readonly Task[];
}

const dagOf = ({ workload }: Job): string => workload?.dag ?? FORECAST_DAG;

/** The DAG file, and the graphs that it reads. Each step of a build is a task, so that Airflow can rerun it alone. */
export function dagFiles(config: Config): Record<string, string> {
  const spec = { namespace: config.kubernetes.namespace, dags: [...scheduledDags(config), trajectoryDag(config)] };
  return {
    'ais_dags.py': readFileSync(packageFile('constructs/airflow/ais_dags.py'), 'utf8'),
    'ais_dags.json': `${JSON.stringify(spec, null, 2)}\n`,
  };
}

function scheduledDags(config: Config): Dag[] {
  const deployed = jobs.filter((job) => isDeployed(config, job));
  const scheduled = deployed.filter((job) => scheduleOf(config, job));
  const all = [
    ...scheduled.flatMap((job) => job.steps ?? job),
    // Under automatic promotion, the next forecast puts the run through the gate.
    ...deployed.filter((job) => job.workload?.needsApproval && (job !== promoteJob || config.promotion === 'manual')),
  ];
  return [...groupBy(new Set(all), dagOf)].map(([name, members]) => {
    const own = scheduled.filter((job) => dagOf(job) === name);
    const leader = own.find((job) => job.steps) ?? own[0];
    const schedule = leader && scheduleOf(config, leader);
    const odd = members.find((job) => (config.kubernetes.jobs[job.name]?.schedule ?? schedule) !== schedule);
    if (odd && config.orchestrator === 'airflow') {
      throw new UsageError(
        `Airflow runs ${odd.name} in the DAG ais_${name}, so it has no schedule of its own; set that of ${leader?.name} instead.`,
      );
    }
    const tasks = tasksOf(config, members, takesBackfillRange);
    return { id: `ais_${name}`, schedule: schedule ?? null, tasks: withFeatureCheck(config, tasks) };
  });
}

function trajectoryDag(config: Config): Dag {
  const tasks = tasksOf(config, trajectoryBackfillJob.steps ?? [], (job) => DATED_STEPS.includes(job)).map((task) =>
    task.id === ingestFilesJob.name ? { ...task, args: [...task.args, '--for-trajectories'] } : task,
  );
  return { id: 'ais_trajectory_backfill', schedule: null, tasks };
}

function tasksOf(config: Config, members: readonly Job[], takesDates: (job: Job) => boolean): Task[] {
  return [ensureIcebergJob, ...inRunOrder(members)].map((job) => {
    const upstream = upstreamOf(job, members);
    const isFirst = upstream.length === 0 && job !== ensureIcebergJob;
    // A source or a Kafka that is down, or a bad file, must not hold back what can be made from the rest.
    const mayFail = (other: Job): boolean =>
      other.reads.length === 0 || (other.runtime === 'ml' && dagOf(job) === FORECAST_DAG);
    return {
      ...taskOf(config, job, takesDates(job)),
      upstream: (isFirst ? [ensureIcebergJob] : upstream).map(({ name }) => name),
      trigger_rule: job !== checkJob && upstream.some(mayFail) ? 'all_done' : 'all_success',
    };
  });
}

function taskOf(config: Config, job: Job, takesDates: boolean): Omit<Task, 'upstream' | 'trigger_rule'> {
  const pod = jobPod(config, job);
  const { metadata, spec } = podJson(config, pod);
  const deadline = deadlineSecondsOf(config, job);
  const taken = Object.entries(PARAMETERS).filter(
    ([, key]) => key in job.flags && (takesDates || !key.endsWith('Date')),
  );
  return {
    id: job.name,
    needs_approval: job.workload?.needsApproval ?? false,
    skip_in_backfill: job === checkJob,
    deadline_seconds: deadline,
    args: pod.args,
    flags: Object.fromEntries(taken.map(([name, key]) => [name, flagName(key)])),
    // The pod has the deadline too, in case Airflow loses sight of it.
    pod: { metadata, spec: { ...spec, restartPolicy: 'Never', activeDeadlineSeconds: deadline } },
  };
}

/** Checks the features before the forecast. Of several cities, one with bad features must not hold back the others. */
function withFeatureCheck(config: Config, tasks: readonly Task[]): Task[] {
  return tasks.flatMap((task): Task[] => {
    if (task.id !== predictJob.name) return [task];
    const check = taskOf(config, checkJob, false);
    const args = [...check.args, '--check', 'serving-freshness,schema-hash'];
    return [
      { ...check, id: FEATURE_CHECK, args, upstream: task.upstream, trigger_rule: 'all_success' },
      {
        ...task,
        upstream: [...task.upstream, FEATURE_CHECK],
        trigger_rule: config.locations.length > 1 ? 'all_done' : 'none_failed',
      },
    ];
  });
}
