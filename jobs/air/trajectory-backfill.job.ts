import { dryRun, engine, everyLocation, rangeFlags } from '../framework/contract/common-flags.ts';
import { defineJob, type Job, runCommand } from '../framework/contract/job.ts';
import { inRunOrder } from '../framework/contract/order.ts';
import { tableJobFlags } from '../framework/table-job/flags.ts';
import { runSteps, tablesOf } from '../framework/table-job/steps.ts';
import { trainingDatasetJob } from './features/training-dataset.job.ts';
import { trainJob } from './forecast/training/train.job.ts';
import { airSteps } from './list.ts';
import { ingestFilesJob } from './sources/ingest.job.ts';
import { trajectoryRunJob } from './trajectory/run.job.ts';

const tableSteps = inRunOrder(airSteps, [trainingDatasetJob]);
const steps = [ingestFilesJob, ...tableSteps, trainJob];

/** The other steps find what these changed, which for features lies days after the dates: ERA5 is published late. */
export const DATED_STEPS: readonly Job[] = [ingestFilesJob, trajectoryRunJob];

export const trajectoryBackfillJob = defineJob({
  name: 'trajectory-backfill',
  aliases: ['trajectory-tier2'],
  summary: 'take a range of dates from meteorology and satellite files through trajectories and features to a model',
  flags: { ...rangeFlags, fullRefresh: tableJobFlags.fullRefresh, location: everyLocation, dryRun, engine },
  ...tablesOf(steps),
  runtime: 'spark',
  steps,
  workload: { secrets: ingestFilesJob.workload?.secrets, resources: trainJob.workload?.resources },
  async run(context, flags) {
    const dates = { startDate: flags.startDate, endDate: flags.endDate };
    const { location, dryRun } = flags;
    await runCommand(ingestFilesJob, context, { ...dates, location, dryRun, forTrajectories: true });
    const undated = { ...flags, startDate: undefined, endDate: undefined };
    await runSteps(tableSteps, context, undated, (job) => DATED_STEPS.includes(job) && dates);
    await runCommand(trainJob, context, { location, dryRun, allLocations: !location });
  },
});
