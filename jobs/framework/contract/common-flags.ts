import type { Location } from '../../../config/location.ts';
import { currentLocation } from '../../../config/plain.ts';
import type { Config } from '../../../config/schema.ts';
import type { TableDefinition } from '../../../lakehouse/table-definition.ts';
import { UsageError } from '../../../support/errors.ts';
import { endOfDay, type TimeRange } from '../../../support/time.ts';
import {
  choice,
  date,
  type Flag,
  type FlagValues,
  integer,
  positive,
  text,
  toggle,
  valued,
  withDefault,
} from './flag.ts';

export const location = text('ID', 'the location (default: the first configured)', {
  alias: '--location-id',
  setting: 'location',
});

/** For jobs that work on every location unless told otherwise. */
export const everyLocation = { ...location, description: 'only this location (default: all)' };

export function locationsOrAll({ locations }: Config, flags: { readonly location: string | undefined }): Location[] {
  return locations.filter(({ id }) => id === (flags.location ?? id));
}

/** For jobs that work on one location unless told otherwise. */
export const locationFlags = {
  location,
  allLocations: toggle('every configured location, unless --location names one'),
};

export function chosenLocations(config: Config, flags: FlagValues<typeof locationFlags>): readonly Location[] {
  return flags.allLocations && !flags.location ? config.locations : [currentLocation(config)];
}

/** For a job whose work several processes share, as the pods of an Indexed Job do. */
export function shardFlags(what: string): Record<'shardCount' | 'shardIndex', Flag<number>> {
  return {
    shardCount: withDefault(positive('N', `how many processes share the ${what}`), 1),
    shardIndex: withDefault(integer('N', 'which of them this is, from 0', { env: 'JOB_COMPLETION_INDEX' }), 0),
  };
}

type Shard = FlagValues<ReturnType<typeof shardFlags>>;

/** For a job whose locations a user's own Indexed Job may share out by `--location`: that sets the index too. */
export function ownLocations<T>(locations: readonly T[], shard: Shard): readonly T[] {
  if (shard.shardCount === 1) return locations;
  const isOwn = ownShard(shard);
  return locations.filter((_, index) => isOwn(index));
}

/** Tells whether the item with a number is this process's. */
export function ownShard({ shardCount, shardIndex }: Shard): (item: number) => boolean {
  if (shardIndex >= shardCount) throw new UsageError('--shard-index must be under --shard-count.');
  return (item) => item % shardCount === shardIndex;
}

export const rangeFlags = {
  startDate: date('the first day, in UTC'),
  endDate: date('the last day, in UTC, included'),
};

/** The range that the flags give, or nothing when neither is given. */
export function chosenRange({ startDate, endDate }: FlagValues<typeof rangeFlags>): TimeRange | undefined {
  if (startDate && endDate && startDate > endDate) {
    throw new UsageError('--start-date is after --end-date; swap them.');
  }
  return (startDate || endDate) && { from: startDate, to: endDate && endOfDay(endDate) };
}

export const engine = choice(['duckdb', 'spark'], 'what runs the SQL; spark needs SPARK_REMOTE (default: duckdb)', {
  setting: 'local_engine',
});

export const dryRun = toggle('check and report, but write nothing');

export const promotedBy = text('NAME', 'who is recorded as having done it (default: the user)');

export const featureVersion = text('NAME', 'the feature version', { setting: 'features.version' });

export const featureFlags = {
  featureVersion,
  featureSetName: text('NAME', 'the feature set', { setting: 'features.set' }),
  datasetVersion: text('NAME', 'the version of the training dataset', { setting: 'features.dataset_version' }),
};

/** Names tables as `namespace.table`, or all of a namespace by its name alone. */
export function tablesFlag(known: readonly TableDefinition[], otherwise = 'all'): Flag<TableDefinition[] | undefined> {
  return valued('NAMES', `only these tables or namespaces, separated by commas (default: ${otherwise})`, (names) =>
    names.split(',').flatMap((wanted) => {
      const found = known.filter(({ name }) => name === wanted || name.startsWith(`${wanted}.`));
      if (found.length === 0) throw new Error(`There is no table ${wanted}; see docs/tables.md.`);
      return found;
    }),
  );
}

export const listenFlags = {
  port: integer('PORT', 'the port to listen on', { setting: 'api.port' }),
  host: text('ADDRESS', 'the address to listen on', { setting: 'api.host' }),
};
