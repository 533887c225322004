import { featureFlags } from '../contract/common-flags.ts';
import { choice, valued } from '../contract/flag.ts';
import { defineJob, type Job } from '../contract/job.ts';
import { inRunOrder } from '../contract/order.ts';
import { paymentSteps } from '../payments/list.ts';
import { tableJobFlags } from './define.ts';
import { airSteps } from './list.ts';
import { runSteps, tablesOf } from './steps.ts';

export const buildSteps: readonly Job[] = [...airSteps, ...paymentSteps];

function stepNamed(name: string): Job {
  const job = buildSteps.find((candidate) => candidate.name === name || candidate.aliases?.includes(name));
  if (!job) throw new Error('Use a job that fills a silver or gold table; see "ais jobs".');
  return job;
}

export const buildJob = defineJob({
  name: 'build',
  summary: 'bring all silver and gold tables up to date, recomputing only what changed',
  flags: {
    ...tableJobFlags,
    ...featureFlags,
    upTo: valued('JOB', 'only this job and those that it depends on', stepNamed),
    skip: valued('JOB', 'leave this job out', stepNamed),
    pipeline: choice(['air', 'payments'], 'only the tables of this pipeline (default: both)'),
  },
  ...tablesOf(buildSteps),
  runtime: 'spark',
  steps: airSteps,
  workload: { name: 'pm25-build', schedule: '5 * * * *', args: () => ['--pipeline', 'air'] },
  run(context, { upTo, skip, pipeline, ...flags }) {
    const steps = pipeline ? { air: airSteps, payments: paymentSteps }[pipeline] : buildSteps;
    return runSteps(
      inRunOrder(steps, upTo && [upTo]).filter((job) => job !== skip),
      context,
      flags,
    );
  },
});
