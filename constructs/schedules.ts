import { Construct } from 'constructs';
import { isDeployed, type Job, workloadName } from '../jobs/framework/contract/job.ts';
import { Account } from './accounts.ts';
import { scheduleOf } from './job-pod.ts';
import type { SiteProps } from './metadata.ts';
import { Workload } from './workload.ts';

export interface SchedulesProps extends SiteProps {
  readonly jobs: readonly Job[];
}

/** What keeps these jobs running: CronJobs unless Airflow schedules them, the streams, and the accounts that they need. */
export class Schedules extends Construct {
  constructor(scope: Construct, id: string, { config, jobs }: SchedulesProps) {
    super(scope, id);
    for (const job of jobs.filter((each) => isDeployed(config, each))) {
      const rules = job.workload?.rights;
      const schedule = scheduleOf(config, job);
      if (rules) new Account(this, `${job.name}-account`, { config, name: workloadName(job), rules });
      if (job.workload?.continuous) new Workload(this, job.name, { config, job });
      else if (schedule && config.orchestrator === 'cron') new Workload(this, job.name, { config, job, schedule });
    }
  }
}
