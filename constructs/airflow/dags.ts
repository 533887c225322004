import { readFileSync } from 'node:fs';
import type { Config } from '../../config/schema.ts';
import { checkJob } from '../../jobs/checks/check.job.ts';
import { flagName } from '../../jobs/contract/flag.ts';
import { isDeployed, type Job } from '../../jobs/contract/job.ts';
import { inRunOrder, upstreamOf } from '../../jobs/contract/order.ts';
import { featureSets } from '../../jobs/features/feature-sets.ts';
import { jobs } from '../../jobs/list.ts';
import { ensureIcebergJob } from '../../jobs/maintenance/ensure-iceberg.job.ts';
import { isTableJob } from '../../jobs/table-job/define.ts';
import { groupBy } from '../../support/collections.ts';
import { UsageError } from '../../support/errors.ts';
import { packageFile } from '../../support/package.ts';
import { jobPod, scheduleOf } from '../job-pod.ts';
import { podTemplate } from '../pod.ts';

/** The flag that each parameter of a DAG run gives, for the jobs that have it. */
const PARAMETERS = {
  start_date: 'startDate',
  end_date: 'endDate',
  base_hour: 'baseHour',
  feature_version: 'featureVersion',
  dry_run: 'dryRun',
};

const dagOf = ({ workload }: Job): string => workload?.dag ?? 'pm25_forecast';

/** The DAG file, and the graphs that it reads. Each step of a build is a task, so that Airflow can rerun it alone. */
export function dagFiles(config: Config): Record<string, string> {
  const deployed = jobs.filter((job) => isDeployed(config, job));
  const scheduled = deployed.filter((job) => scheduleOf(config, job));
  const tasks = [
    ...scheduled.flatMap((job) => job.steps ?? job),
    ...deployed.filter((job) => job.workload?.needsApproval),
  ];
  const dags = [...groupBy(new Set(tasks), dagOf)].map(([name, members]) => {
    const own = scheduled.filter((job) => dagOf(job) === name);
    const leader = own.find((job) => job.steps) ?? own[0];
    const schedule = leader && scheduleOf(config, leader);
    const odd = members.find((job) => (config.kubernetes.jobs[job.name]?.schedule ?? schedule) !== schedule);
    if (odd && config.orchestrator === 'airflow') {
      throw new UsageError(
        `Airflow runs ${odd.name} in the DAG ais_${name}, so it has no schedule of its own; set that of ${leader?.name} instead.`,
      );
    }
    return { id: `ais_${name}`, schedule, tasks: tasksOf(config, members) };
  });
  const spec = { namespace: config.kubernetes.namespace, feature_sets: featureSets.map(({ name }) => name), dags };
  return {
    'ais_dags.py': readFileSync(packageFile('constructs/airflow/ais_dags.py'), 'utf8'),
    'ais_dags.json': `${JSON.stringify(spec, null, 2)}\n`,
  };
}

function tasksOf(config: Config, members: readonly Job[]): object[] {
  return [ensureIcebergJob, ...inRunOrder(members)].map((job) => {
    const upstream = upstreamOf(job, members).map(({ name }) => name);
    const pod = jobPod(config, job);
    // A range would cut a table that is made from all history down to it, and old data is no fault in a backfill.
    const takes = (key: string): boolean =>
      key in job.flags && !(isTableJob(job) && job.declaration.wholeHistory && key.endsWith('Date'));
    return {
      id: job.name,
      upstream: upstream.length > 0 || job === ensureIcebergJob ? upstream : [ensureIcebergJob.name],
      needs_approval: job.workload?.needsApproval ?? false,
      skip_in_backfill: job === checkJob,
      // A source that is down, or a bad file, must not hold back the forecast from the rest.
      runs_despite_failures:
        upstreamOf(job, members).some(({ runtime }) => runtime === 'ml') &&
        dagOf(job) === 'pm25_forecast' &&
        job !== checkJob,
      args: pod.args,
      flags: Object.fromEntries(
        Object.entries(PARAMETERS).flatMap(([name, key]) => (takes(key) ? [[name, flagName(key)]] : [])),
      ),
      takes_feature_set: takes('featureSetName'),
      // Quantities are wrapped for cdk8s, which unwraps them only in its own objects.
      pod: JSON.parse(
        JSON.stringify(podTemplate(config, pod), (key, value) => (key === 'resources' ? pod.resources : value)),
      ),
    };
  });
}
