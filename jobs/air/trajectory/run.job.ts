import { uniq } from 'es-toolkit/array/uniq';
import { span } from '../../../support/time.ts';
import { citySilver } from '../../../tables/air-quality.ts';
import { arlFiles, trajectories, trajectoryRuns } from '../../../tables/origin.ts';
import { defineJob } from '../../framework/contract/job.ts';
import { defineFileJob } from '../../framework/files/define.ts';
import { runFlags } from './flags.ts';

export const trajectoryRunJob = defineJob({
  name: 'hysplit-run',
  aliases: ['trajectory-run'],
  summary: 'run the backward and forward ensembles that the stored meteorology allows',
  flags: runFlags,
  reads: [arlFiles, citySilver],
  writes: [trajectoryRuns],
  runtime: 'ml',
  workload: {
    shards: ({ hysplit }) => hysplit.shards,
    resources: { requests: { cpu: '1', memory: '1Gi' }, limits: { cpu: '2', memory: '3Gi' } },
  },
  run: async (context, flags) => (await import('./run.ts')).runTrajectories(context, flags),
});

export const trajectoryParseJob = defineFileJob({
  name: 'hysplit-parse',
  summary: 'the points of every path, from its tdump file',
  input: trajectoryRuns,
  output: trajectories,
  tasks: async (context) => (await import('./parse.ts')).parseTasks(context),
  points: {
    numbers: ['time', 'forecast', 'age', 'latitude', 'longitude', 'height', 'pressure'],
    columns: {
      // Without a zone, which is UTC and far quicker to take apart.
      ...Object.fromEntries(
        ['year', 'month', 'day', 'hour', 'minute'].map((part) => [part, `${part}(epoch_ms(CAST(time AS BIGINT)))`]),
      ),
      timestamp: 'timestamp_millis(time)',
      forecast_hour: 'CAST(floor(forecast + 5e-1) AS BIGINT) % 1000',
      age_h: 'age',
      lat: 'latitude',
      lon: 'longitude',
      alt_m: 'height',
      pressure_hpa: 'pressure',
    },
  },
  replaces(rows) {
    const times = uniq(rows.map((row) => row.init_time as Date));
    return {
      output_file: uniq(rows.map((row) => String(row.output_file))),
      init_time: span(times.map((time) => ({ from: time, to: time }))) ?? {},
    };
  },
});
