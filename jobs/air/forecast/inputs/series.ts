// What a curve's inputs are made from beside the feature rows. Times are whole hours since 1970.

import { range } from 'es-toolkit/math/range';
import { narrowed, type TableDefinition } from '../../../../lakehouse/table-definition.ts';
import { HOUR_MS, widen } from '../../../../support/time.ts';
import { airForecastsBronze, citySilver, stationSilver } from '../../../../tables/air-quality.ts';
import { CURVE_HOURS } from '../../../../tables/horizons.ts';
import { weatherForecastsBronze } from '../../../../tables/weather.ts';
import type { Context } from '../../../framework/contract/context.ts';
import { exactMean } from '../../../framework/table-job/exact.ts';
import { epochHour } from '../../../framework/table-job/hours.ts';
import { cityWeather } from '../../features/city-weather.ts';
import { forecastByOne } from '../../features/one-provider.ts';
import { PUBLISHED_AT } from '../../features/publication.ts';
import type { Target } from '../../target.ts';
import { type Column, type HoursQuery, readHours, readHoursInParts, type TargetHours } from './read-hours.ts';

export const HISTORY_HOURS = 30 * 24;
const MOST_STATIONS = 16;
/** A station is an input if it reported in this share of the hours, and in the last month. */
const LEAST_STATION_SHARE = 0.3;

/** Weather is fetched every hour and changes every six, so most issues repeat the one before. */
const FIRST_OF_THREE_HOURS =
  'QUALIFY published = min(published) OVER (PARTITION BY location_id, target, floor(published / 3))';

export const FORECAST_WEATHER = [
  'temperature_2m_c',
  'dewpoint_2m_c',
  'surface_pressure',
  'wind_speed',
  'wind_u10',
  'wind_v10',
  'total_precipitation_mm',
  'cloud_cover_pct',
  'pbl_height_m',
] as const;

/** A value for each hour from `first` on; NaN where there is none. */
export interface HourlySeries {
  readonly first: number;
  readonly values: Float64Array;
}

/** Another model's forecasts, in the order in which they were issued. */
export interface Issues {
  readonly hours: Float64Array;
  /** With a fraction. */
  readonly issuedAt: Float64Array;
  /** For each variable. */
  readonly values: readonly Float64Array[];
}

export interface Measurements {
  /** Never negative, like the stations' series. */
  readonly city: HourlySeries;
  /** As it was measured, which means are taken of. */
  readonly signedCity: HourlySeries;
  /** The highest flagged reading of each hour that may yet be real. */
  readonly doubted: HourlySeries;
  readonly stations: ReadonlyMap<string, HourlySeries>;
}

export interface InputSeries extends Measurements {
  readonly timezone: string;
  readonly weather: Issues;
  readonly air: Issues;
}

export const hourOf = (time: Date): number => Math.floor(time.getTime() / HOUR_MS);

export function valueAt({ first, values }: HourlySeries, hour: number): number {
  return values[hour - first] ?? Number.NaN;
}

/** A station counts as late if it reported within so many hours. */
const LATE_HOURS = 3;

const AT = `CAST(${epochHour('hour')} AS INT) AS at`;

export const CITY = {
  table: narrowed(citySilver, ['location_id', 'hour', 'pm25_mean', 'doubted_pm25']),
  sql: (rows) => `SELECT location_id, ${AT}, pm25_mean, doubted_pm25 FROM ${rows}`,
  orderBy: '"at"',
} satisfies HoursQuery;

export const STATIONS = {
  table: narrowed(stationSilver, ['location_id', 'hour', 'station_id', 'pm25', 'quality_flag', 'data_kind']),
  sql: (rows) =>
    `SELECT location_id, station_id, ${AT}, pm25 FROM ${rows} WHERE quality_flag = 'ok' AND data_kind <> 'model_output'`,
  orderBy: 'station_id, "at"',
} satisfies HoursQuery;

const issuesQuery = (table: TableDefinition, aggregates: string, thinning = ''): HoursQuery => ({
  table,
  sql: (rows) =>
    `SELECT location_id, CAST(${epochHour('hour')} AS INT) AS target, ${PUBLISHED_AT} AS published, ${aggregates}
    FROM ${forecastByOne(rows)} GROUP BY location_id, target, published ${thinning}`,
  orderBy: 'published, target',
});
const WEATHER = issuesQuery(weatherForecastsBronze, cityWeather, FIRST_OF_THREE_HOURS);
const AIR = issuesQuery(airForecastsBronze, `${exactMean('least(pm25, 1e5)')} AS pm25`);

function numbers(values: readonly unknown[]): Float64Array {
  const converted = new Float64Array(values.length);
  for (let row = 0; row < values.length; row++) converted[row] = Number(values[row] ?? Number.NaN);
  return converted;
}

const notNegative = (values: Float64Array): Float64Array => values.map((value) => Math.max(0, value));

/** The base hours that a model runs on. Its errors may be judged from an earlier one on. */
export interface SeriesRequest extends TargetHours {
  readonly judgedFrom?: Date;
}

/** For each request: the hours before its base hours that inputs look at, and those after that are forecast. */
export async function loadSeries(
  context: Context,
  requests: readonly SeriesRequest[],
): Promise<(target: Target) => Promise<InputSeries>> {
  const judged = requests.map(({ target, hours, judgedFrom = hours.from }) => ({
    target,
    hours: { ...hours, from: judgedFrom },
  }));
  const widened = (wanted: readonly TargetHours[], before: number, after: number): TargetHours[] =>
    wanted.map(({ target, hours }) => ({ target, hours: widen(hours, before, after) }));
  const city = await readHours(context, CITY, widened(judged, HISTORY_HOURS + 24, CURVE_HOURS));
  const stations = await readHours(context, STATIONS, widened(requests, LATE_HOURS, 0));
  // Every hour adds an issue of some days, so a month of them is 80,000 rows a city.
  const weather = readHoursInParts(context, WEATHER, widened(requests, 0, CURVE_HOURS));
  const air = readHoursInParts(context, AIR, widened(judged, 0, CURVE_HOURS));
  return async (target) => ({
    timezone: target.location.timezone,
    ...measurementsOf(city(target), stations(target)),
    weather: issuesOf(await weather(target), FORECAST_WEATHER),
    air: issuesOf(await air(target), ['pm25']),
  });
}

function issuesOf(column: Column, variables: readonly string[]): Issues {
  return {
    hours: numbers(column('target')),
    issuedAt: numbers(column('published')),
    values: variables.map((name) => numbers(column(name))),
  };
}

/** From one location's results of `CITY` and `STATIONS`. */
export function measurementsOf(city: Column, readings: Column): Measurements {
  const [ids, hours, values] = [
    readings('station_id'),
    numbers(readings('at')),
    notNegative(numbers(readings('pm25'))),
  ];
  const stations = new Map<string, HourlySeries>();
  for (let start = 0, end = 1; start < ids.length; end++) {
    if (ids[end] === ids[start]) continue;
    stations.set(String(ids[start]), seriesOf(hours.subarray(start, end), values.subarray(start, end)));
    start = end;
  }
  const [cityHours, means] = [numbers(city('at')), numbers(city('pm25_mean'))];
  return {
    city: seriesOf(cityHours, notNegative(means)),
    signedCity: seriesOf(cityHours, means),
    doubted: seriesOf(cityHours, numbers(city('doubted_pm25'))),
    stations,
  };
}

function seriesOf(hours: Float64Array, given: Float64Array): HourlySeries {
  const first = hours[0] ?? 0;
  const values = new Float64Array((hours.at(-1) ?? -1) - first + 1).fill(Number.NaN);
  for (const [index, hour] of hours.entries()) values[hour - first] = given[index] as number;
  return { first, values };
}

/** Of the stations that reported in the hours just before this one, the share that has not yet. */
export function lateShareAt({ stations }: Measurements, hour: number): number {
  const has = (own: HourlySeries, age: number): boolean => !Number.isNaN(valueAt(own, hour - age));
  const expected = [...stations.values()].filter((own) => range(LATE_HOURS + 1).some((age) => has(own, age)));
  return expected.filter((own) => !has(own, 0)).length / Math.max(1, expected.length);
}

/** The stations that are worth an input each, judged on these hours. One alone is the city. */
export function steadyStations({ stations }: InputSeries, hours: readonly number[]): string[] {
  const shareOf = (series: HourlySeries, some: readonly number[]): number =>
    some.filter((hour) => !Number.isNaN(valueAt(series, hour))).length / some.length;
  const steady = [...stations]
    .map(([id, series]) => ({
      id,
      share: Math.min(shareOf(series, hours), shareOf(series, hours.slice(-HISTORY_HOURS))),
    }))
    .filter(({ share }) => share >= LEAST_STATION_SHARE)
    .sort((a, b) => b.share - a.share);
  return steady.length > 1 ? steady.slice(0, MOST_STATIONS).map(({ id }) => id) : [];
}
