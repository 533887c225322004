// An interval follows the model's errors of the last month. Its raw forecasts are kept, so that each hour's is made once.

import { isEqual } from 'es-toolkit/predicate/isEqual';
import { narrowed, type Row } from '../../../../lakehouse/table-definition.ts';
import { writeRows } from '../../../../lakehouse/write-rows.ts';
import { AisError } from '../../../../support/errors.ts';
import { rawForecasts } from '../../../../tables/curves.ts';
import { KNOTS } from '../../../../tables/horizons.ts';
import { weatherForecastsBronze } from '../../../../tables/weather.ts';
import type { Context } from '../../../framework/contract/context.ts';
import { PUBLISHED_AT } from '../../features/publication.ts';
import { keyOf, type Target } from '../../target.ts';
import { type Column, type HoursQuery, readHours, type TargetHours } from '../inputs/read-hours.ts';
import { hourOf } from '../inputs/series.ts';
import type { RawForecasts } from '../model/model.ts';
import { type ModelSet, soleCurveOf } from '../model/stored.ts';

export type RawRow = Omit<Row<typeof rawForecasts>, 'created_at'>;

/** Base hours, oldest first, each with the time at which its serving features were written. */
export interface FeatureTimes {
  readonly hours: readonly Date[];
  readonly writtenAt: readonly Date[];
}

export function keepsRawForecasts(models: ModelSet): boolean {
  return models.status === 'production' && isEqual(soleCurveOf(models)?.knots, KNOTS);
}

/** A target's hours before those that it forecasts from. */
export interface LeadUp extends TargetHours {
  readonly models: ModelSet;
}

const NEW_WEATHER: HoursQuery = {
  table: { ...narrowed(weatherForecastsBronze, ['ingested_at']), time: 'ingested_at' },
  sql: (rows) => `SELECT location_id, min(${PUBLISHED_AT}) AS published FROM ${rows} GROUP BY location_id`,
  orderBy: 'published',
};

/** No forecast is worth losing for its cache, so trouble with that is only a warning. */
async function despiteFailure<T>({ log, signal }: Context, work: () => Promise<T>): Promise<T | undefined> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof AisError) || signal.aborted) throw error;
    log.warn(
      'cache_failed',
      `The forecast goes on without its cache, and takes longer; "ais reset --table ${rawForecasts.name} --yes" starts that afresh. ${error.message}`,
    );
    return undefined;
  }
}

/** For each lead-up, the stored forecasts from its first hours that are still up to date. */
export async function recallRawForecasts(
  context: Context,
  leadUps: readonly LeadUp[],
  timesOf: (target: Target) => FeatureTimes,
): Promise<ReadonlyMap<Target, RawForecasts>> {
  const storedOf = await despiteFailure(context, () => readHours(context, { table: rawForecasts }, leadUps));
  if (!storedOf) return new Map();
  const sinceLastRun = leadUps.flatMap(({ target }) => {
    const from = storedOf(target)('created_at').at(-1) as Date | undefined;
    return from ? { target, hours: { from } } : [];
  });
  const newWeatherOf = await readHours(context, NEW_WEATHER, sinceLastRun);
  return new Map(
    leadUps.map(({ target, models }) => {
      const [published = Number.POSITIVE_INFINITY] = newWeatherOf(target)('published');
      return [target, recall(storedOf(target), models.version, timesOf(target), Number(published))];
    }),
  );
}

/**
 * It stops at the first hour that has no row by this model from today's features, or by which a weather forecast had been
 * published that came only afterwards. An hour is an input of all later ones, so those are made again too.
 */
function recall(stored: Column, version: string, times: FeatureTimes, newWeatherFrom: number): RawForecasts {
  const rowAt = new Map(stored('base_hour').map((hour, row) => [Number(hour), row]));
  const [versions, featuresAt, isDegraded] = [stored('model_version'), stored('features_at'), stored('is_degraded')];
  const rows: number[] = [];
  for (const [index, hour] of times.hours.entries()) {
    const row = rowAt.get(Number(hour)) ?? -1;
    const isOutdated = versions[row] !== version || Number(featuresAt[row]) !== Number(times.writtenAt[index]);
    if (isOutdated || hourOf(hour) >= newWeatherFrom) break;
    rows.push(row);
  }
  const valuesAt = (lead: number): Float64Array => {
    const values = stored(`pm25_${lead}h`);
    return Float64Array.from(rows.map((row) => Number(values[row])));
  };
  return {
    hours: times.hours.slice(0, rows.length),
    atKnots: new Map(KNOTS.map((lead) => [lead, valuesAt(lead)])),
    isDegraded: rows.map((row) => !!isDegraded[row]),
  };
}

export function joined(earlier: RawForecasts, later: RawForecasts): RawForecasts {
  const atKnots = [...later.atKnots].map(([lead, values]): [number, Float64Array] => {
    const all = new Float64Array(earlier.hours.length + values.length);
    all.set(earlier.atKnots.get(lead) ?? []);
    all.set(values, earlier.hours.length);
    return [lead, all];
  });
  return {
    hours: [...earlier.hours, ...later.hours],
    atKnots: new Map(atKnots),
    isDegraded: [...earlier.isDegraded, ...later.isDegraded],
  };
}

export function rawRows(target: Target, version: string, raw: RawForecasts, writtenAt: readonly Date[]): RawRow[] {
  return raw.hours.map(
    (base_hour, row) =>
      ({
        ...keyOf(target),
        base_hour,
        model_version: version,
        features_at: writtenAt[row],
        is_degraded: raw.isDegraded[row],
        ...Object.fromEntries([...raw.atKnots].map(([lead, values]) => [`pm25_${lead}h`, values[row]])),
      }) as RawRow,
  );
}

/** `started` is from before the run read anything, so that what was ingested meanwhile counts as new. */
export async function storeRawForecasts(context: Context, raw: readonly RawRow[], started: Date): Promise<void> {
  if (raw.length === 0) return;
  const writer = { warehouse: context.warehouse, engine: await context.embedded() };
  const rows = raw.map((row) => ({ ...row, created_at: started }));
  await despiteFailure(context, () => writeRows(writer, rawForecasts, rows));
}
