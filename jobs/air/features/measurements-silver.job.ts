import { defineJob } from '../../framework/contract/job.ts';
import { tableJobFlags } from '../../framework/table-job/flags.ts';
import { runSteps, tablesOf } from '../../framework/table-job/steps.ts';
import { citySilverJob } from './city-silver.job.ts';
import { stationSilverJob } from './station-silver.job.ts';
import { forecastTargetsJob } from './targets.job.ts';

const steps = [stationSilverJob, forecastTargetsJob, citySilverJob];

export const measurementsSilverJob = defineJob({
  name: 'openaq-silver',
  aliases: ['hanoi-openaq-silver'],
  summary: "PM2.5 a station and hour, and then the city's",
  flags: tableJobFlags,
  ...tablesOf(steps),
  runtime: 'spark',
  steps,
  workload: {},
  run: (context, flags) => runSteps(steps, context, flags),
});
