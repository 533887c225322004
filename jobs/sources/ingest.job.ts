import { addDays, endOfDay, startOfDay } from '../../support/time.ts';
import { kafkaSecrets } from '../cluster/secrets.ts';
import { dryRun, everyLocation, rangeFlags } from '../contract/common-flags.ts';
import type { Context } from '../contract/context.ts';
import { forEachDespiteFailures } from '../contract/each-location.ts';
import { defineJob, type Job, runCommand } from '../contract/job.ts';
import { fileSources } from '../files/sources.job.ts';
import { bronzeJobs } from '../stream/bronze.job.ts';
import { hourlySources } from './list.ts';

const common = { flags: { ...rangeFlags, location: everyLocation, dryRun }, reads: [], runtime: 'ml' } as const;

export const ingestJob = defineJob({
  ...common,
  name: 'ingest',
  summary: 'fetch what is new from every hourly source that has its key, and the history of a new location',
  writes: [...new Set(hourlySources.flatMap((job) => job.writes))],
  workload: {
    name: 'pm25-ingest',
    schedule: '0 * * * *',
    secrets: (config) => [...new Set(hourlySources.map(({ declaration }) => declaration.key)), ...kafkaSecrets(config)],
  },
  run(context, flags) {
    const { config, env } = context;
    const usable = hourlySources.filter(
      ({ declaration: { enabled, key, keyIsOptional, firstDay } }) =>
        (enabled?.(config) ?? true) &&
        (keyIsOptional || env[key]) &&
        !(flags.endDate && endOfDay(flags.endDate) < firstDay(config)),
    );
    const dates = flags.startDate
      ? { mode: 'backfill' }
      : {
          updateFromDb: true,
          startDate: addDays(startOfDay(flags.endDate ?? new Date()), -config.sources.history_days),
        };
    return runSources(usable, context, { ...flags, ...dates });
  },
});

/** Apart from the hourly sources, because a queue at the Climate Data Store can take hours. */
export const ingestFilesJob = defineJob({
  ...common,
  name: 'ingest-files',
  summary: 'fetch new meteorology and satellite files from every source that has its key',
  writes: fileSources.flatMap((job) => job.writes),
  workload: {
    name: 'pm25-ingest-files',
    schedule: '30 */6 * * *',
    dag: 'origin',
    secrets: (config) => [...fileSources.flatMap(({ declaration }) => declaration.keys), ...kafkaSecrets(config)],
  },
  run(context, flags) {
    const usable = fileSources.filter(
      ({ declaration: { enabled, keys } }) =>
        (enabled?.(context.config) ?? true) && keys.every((key) => context.env[key]),
    );
    return runSources(usable, context, flags);
  },
});

/** The topics are drained first too, so that what an interrupted run left in Kafka counts as fetched. */
async function runSources(sources: readonly Job[], outer: Context, flags: { readonly dryRun: boolean }): Promise<void> {
  const context = { ...outer, print: () => {} };
  const drain = async (): Promise<void> => {
    const topics = bronzeJobs.filter(
      ({ writes: [table] }) => table && sources.some((source) => source.writes.includes(table)),
    );
    for (const job of flags.dryRun || !context.config.kafka.bootstrap_servers ? [] : topics)
      await runCommand(job, context);
  };
  await drain();
  await forEachDespiteFailures(
    context,
    'source',
    sources,
    ({ name }) => name,
    (own, job) => runCommand(job, own, flags),
  ).finally(drain);
}
