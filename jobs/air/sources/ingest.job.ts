import { uniq } from 'es-toolkit/array/uniq';
import type { Location } from '../../../config/location.ts';
import type { Config } from '../../../config/schema.ts';
import { UsageError } from '../../../support/errors.ts';
import { addDays, endOfDay, startOfDay } from '../../../support/time.ts';
import { dryRun, everyLocation, rangeFlags } from '../../framework/contract/common-flags.ts';
import type { Context } from '../../framework/contract/context.ts';
import { forEachDespiteFailures } from '../../framework/contract/each-location.ts';
import { type FlagValues, text, toggle } from '../../framework/contract/flag.ts';
import { defineJob, type Job, runCommand } from '../../framework/contract/job.ts';
import { type SourceJob, secretsOf } from '../../framework/sources/define.ts';
import type { HourlySource } from '../../framework/sources/hourly/declaration.ts';
import { sourceFlags } from '../../framework/sources/hourly/flags.ts';
import { whyUnusable } from '../../framework/sources/source.ts';
import { HOURLY_STEP, recordedIfInTurn, takesTurns, turnFlags } from '../cycle/step.ts';
import { bronzeJobs } from './bronze.job.ts';
import { fileSources } from './file-sources.job.ts';
import { hourlySources } from './list.ts';

const common = { reads: [], runtime: 'ml' } as const;

function secretsOfAll(sources: readonly SourceJob[]): (config: Config) => ReturnType<typeof secretsOf> {
  const declarations = sources.map((job) => job.declaration);
  return (config) => secretsOf(declarations, config);
}

export const ingestFlags = {
  mode: {
    ...sourceFlags.mode,
    description: 'as for each source (default: backfill with --start-date, else upsert)',
    default: undefined as typeof sourceFlags.mode.default | undefined,
  },
  startDate: sourceFlags.startDate,
  endDate: sourceFlags.endDate,
  chunkDays: sourceFlags.chunkDays,
  locations: sourceFlags.locations,
  locationIds: text('IDS', 'fetch only these locations, separated by commas or spaces', { env: 'LOCATION_IDS' }),
  location: everyLocation,
};

export async function ingestedLocations(
  config: Config,
  { locations, location, locationIds }: FlagValues<typeof ingestFlags>,
): Promise<readonly Location[]> {
  const { chosenPlaces } = await import('../../framework/sources/locations-file.ts');
  return chosenPlaces(config, { locations, location: location ?? locationIds, encoding: undefined });
}

export const ingestJob = defineJob({
  ...common,
  flags: { ...ingestFlags, ...turnFlags, dryRun },
  name: 'ingest',
  summary: 'fetch what is new from every hourly source that has its key, and the history of a new location',
  writes: uniq(hourlySources.flatMap((job) => job.writes)),
  workload: {
    name: 'pm25-ingest',
    schedule: '0 * * * *',
    ...HOURLY_STEP,
    secrets: secretsOfAll(hourlySources),
  },
  locationsOf: (config, flags) => ingestedLocations(config, flags),
  awaitTurn: async (context, flags) =>
    !takesTurns(flags) || (await import('../cycle/turn.ts')).awaitTurn(context, flags, []),
  run(context, flags) {
    const { config } = context;
    const { startDate, endDate, mode = startDate ? 'backfill' : 'upsert' } = flags;
    const hasTheDates = (source: HourlySource): boolean => !endDate || endOfDay(endDate) >= source.firstDay(config);
    const usable = hourlySources.filter(
      ({ declaration }) => !whyUnusable(declaration, context) && hasTheDates(declaration),
    );
    const history = addDays(startOfDay(endDate ?? new Date()), -config.sources.history_days);
    const incremental = mode === 'upsert' && !startDate && { updateFromDb: true, startDate: history };
    const given = { ...flags, mode, location: flags.location ?? flags.locationIds, ...incremental };
    if (!given.startDate) throw new UsageError(`--mode ${mode} needs --start-date.`);
    return recordedIfInTurn(context, 'ingest', flags, () => runSources(usable, context, given));
  },
});

/** Apart from the hourly sources, because a queue at the Climate Data Store can take hours. */
export const ingestFilesJob = defineJob({
  ...common,
  flags: {
    ...rangeFlags,
    forTrajectories: toggle('also fetch the days before and after that the paths from these dates cross'),
    location: everyLocation,
    dryRun,
  },
  name: 'ingest-files',
  summary: 'fetch new meteorology and satellite files from every source that has its key',
  writes: fileSources.flatMap((job) => job.writes),
  workload: {
    name: 'pm25-ingest-files',
    schedule: '30 */6 * * *',
    dag: 'origin',
    secrets: secretsOfAll(fileSources),
  },
  run(context, flags) {
    const usable = fileSources.filter(({ declaration }) => !whyUnusable(declaration, context));
    const { backward_hours, forward_hours } = context.config.hysplit;
    const widenedDates = flags.forTrajectories && {
      startDate: flags.startDate && addDays(flags.startDate, -Math.ceil(backward_hours / 24)),
      // The last hours of a day lie between its last meteorology and the next day's first.
      endDate: flags.endDate && addDays(flags.endDate, Math.ceil(forward_hours / 24) + 1),
    };
    return runSources(usable, context, { ...flags, ...widenedDates });
  },
});

/** The topics are drained first too, so that what an interrupted run left in Kafka counts as fetched. */
async function runSources(sources: readonly Job[], outer: Context, flags: { readonly dryRun: boolean }): Promise<void> {
  const context = { ...outer, print: () => {} };
  if (sources.length === 0) outer.log.info('no_source', 'Nothing to fetch: no source is turned on and has its key.');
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
