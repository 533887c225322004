// What forecasts are made from. It is read for many targets at once.

import { newestTime } from '../../../../lakehouse/engines/duckdb/select-rows.ts';
import type { Table } from '../../../../lakehouse/iceberg/table.ts';
import { narrowed } from '../../../../lakehouse/table-definition.ts';
import {
  addDays,
  addHours,
  earliest,
  latest,
  type Period,
  type TimeRange,
  untilNow,
} from '../../../../support/time.ts';
import { servingFeatures } from '../../../../tables/features.ts';
import { CURVE_HOURS } from '../../../../tables/horizons.ts';
import type { Context } from '../../../framework/contract/context.ts';
import { withFeatures } from '../../features/feature-set.ts';
import type { Target } from '../../target.ts';
import { type Dataset, featuresOf } from '../inputs/dataset.ts';
import { type Column, type HoursQuery, readHours } from '../inputs/read-hours.ts';
import { loadSeries } from '../inputs/series.ts';
import { ADAPTATION_HOURS, type RawForecasts } from '../model/model.ts';
import type { ModelSet } from '../model/stored.ts';
import { type FeatureTimes, keepsRawForecasts, recallRawForecasts } from './raw-forecasts.ts';
import { type Features, reportedFeatures } from './rows.ts';

/** How far before a base hour the model's recent errors are worked out from. */
const LEAD_UP_HOURS = ADAPTATION_HOURS + CURVE_HOURS;
const WRITTEN_AT = 'spark_processed_at';

export type FeatureChoice = Pick<ModelSet, 'featureVersion' | 'schemaHash' | 'featureSet'>;

/** A target, and the base hours to forecast from. */
export interface ChosenHours {
  readonly target: Target;
  readonly models: ModelSet | undefined;
  readonly hours: Period;
  readonly dataKind: string;
}

export interface ServingData {
  /** The hours that lead up to the chosen ones and have no raw forecast yet, and from `firstRow` on the chosen. */
  readonly dataset: Dataset;
  readonly firstRow: number;
  /** For each of its hours, when the features were written. */
  readonly writtenAt: readonly Date[];
  /** From the hours before the dataset's. */
  readonly recalled: RawForecasts | undefined;
}

/** For each target, its rows in the `asked` hours, or else its newest. */
export async function chooseRows(
  context: Context,
  table: Table | undefined,
  targets: readonly Target[],
  feature_version: string,
  asked: TimeRange | undefined,
): Promise<ReadonlyMap<Target, Features[]>> {
  const found = new Map<Target, Features[]>();
  if (!table) return found;
  const newest = (rows: string): string =>
    `FROM ${rows} QUALIFY base_hour = max(base_hour) OVER (PARTITION BY location_id)`;
  const query = {
    table: reportedFeatures,
    version: table,
    filter: { feature_version },
    ...(!asked && { sql: newest }),
  };
  const { to } = untilNow();
  const lastDay = { from: addDays(earliest(await newestTime(table, 'base_hour'), to), -1), to };
  // Older files are opened only for a target that the newest have nothing of.
  for (const hours of asked ? [asked] : [lastDay, { to }]) {
    const wanted = targets.filter((target) => !found.get(target)?.length).map((target) => ({ target, hours }));
    const columnsOf = await readHours(context, query, wanted);
    for (const { target } of wanted) found.set(target, reportedRows(columnsOf(target)));
  }
  return found;
}

function reportedRows(column: Column): Features[] {
  const columns = Object.keys(reportedFeatures.columns).map((name) => ({ name, values: column(name) }));
  return column('base_hour').map(
    (_, row) => Object.fromEntries(columns.map(({ name, values }) => [name, values[row]])) as Features,
  );
}

export async function loadServingData(
  context: Context,
  version: Table | undefined,
  { featureVersion, schemaHash, featureSet }: FeatureChoice,
  all: readonly ChosenHours[],
): Promise<(each: ChosenHours) => Promise<ServingData>> {
  const filter = { feature_version: featureVersion, schema_hash: schemaHash };
  const table = withFeatures(servingFeatures, featureSet.schema);
  const queryOf = (names: readonly string[]): HoursQuery => ({
    table: narrowed(table, [WRITTEN_AT, ...names]),
    version,
    filter,
  });
  const leadUps = all.flatMap((each) => {
    const { target, models } = each;
    const hours = { from: leadUpStart(each), to: addHours(each.hours.from, -1) };
    return models && keepsRawForecasts(models) ? { target, models, hours } : [];
  });
  const timesOf = await readHours(context, queryOf([]), leadUps);
  const recalled = await recallRawForecasts(context, leadUps, (target) => featureTimes(timesOf(target)));

  const requests = all.map((each) => {
    const lastRecalled = recalled.get(each.target)?.hours.at(-1);
    const from = lastRecalled ? addHours(lastRecalled, 1) : leadUpStart(each);
    return {
      target: each.target,
      hours: { from, to: each.hours.to },
      judgedFrom: addHours(each.hours.from, -LEAD_UP_HOURS),
    };
  });
  const columnsOf = await readHours(context, queryOf(featureSet.features), requests);
  const seriesOf = await loadSeries(context, requests);
  return async ({ target, hours: { from }, dataKind }) => {
    const column = columnsOf(target);
    const { hours, writtenAt } = featureTimes(column);
    return {
      dataset: { hours, features: featuresOf(featureSet, column), series: await seriesOf(target), dataKind },
      firstRow: hours.findIndex((hour) => hour >= from),
      writtenAt,
      recalled: recalled.get(target),
    };
  };
}

/** A model's errors in the hours that it trained on count for nothing, so those are not read. */
function leadUpStart({ hours: { from }, models }: ChosenHours): Date {
  return earliest(from, latest(addHours(from, -LEAD_UP_HOURS), models?.trainedUntil ?? new Date(0)));
}

function featureTimes(column: Column): FeatureTimes {
  return { hours: column('base_hour') as Date[], writtenAt: column(WRITTEN_AT) as Date[] };
}
