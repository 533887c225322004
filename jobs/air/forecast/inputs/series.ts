// What a curve's inputs are made from beside the feature rows. Times are whole hours since 1970.

import type { TableDefinition } from '../../../../lakehouse/table-definition.ts';
import { addHours, HOUR_MS, type TimeRange } from '../../../../support/time.ts';
import { airForecastsBronze, citySilver, stationSilver } from '../../../../tables/air-quality.ts';
import { CURVE_HOURS } from '../../../../tables/horizons.ts';
import { weatherForecastsBronze } from '../../../../tables/weather.ts';
import type { Context } from '../../../framework/contract/context.ts';
import { exactMean } from '../../../framework/table-job/exact.ts';
import { epochHour } from '../../../framework/table-job/hours.ts';
import { cityWeather } from '../../features/city-weather.ts';
import { forecastByOne } from '../../features/one-provider.ts';
import { PUBLISHED_AT } from '../../features/publication.ts';
import { keyOf, type Target } from '../../target.ts';

export const HISTORY_HOURS = 30 * 24;
const MOST_STATIONS = 16;
/** A station is an input if it reported in this share of the hours, and in the last month. */
const LEAST_STATION_SHARE = 0.3;

/** Weather is fetched every hour and changes every six, so most issues repeat the one before. */
const FIRST_OF_THREE_HOURS = 'QUALIFY published = min(published) OVER (PARTITION BY target, floor(published / 3))';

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

interface Read {
  readonly definition: TableDefinition;
  readonly hour: TimeRange;
}

/** For base hours within a range: the hours before them that inputs look at, and those after that are forecast. */
export function seriesReads({ from, to }: TimeRange): Record<'city' | 'stations' | 'weather' | 'air', Read> {
  const until = to && addHours(to, CURVE_HOURS);
  return {
    city: { definition: citySilver, hour: { from: from && addHours(from, -HISTORY_HOURS - 24), to: until } },
    stations: { definition: stationSilver, hour: { from, to } },
    weather: { definition: weatherForecastsBronze, hour: { from, to: until } },
    air: { definition: airForecastsBronze, hour: { from, to: until } },
  };
}

type Columns = (name: string) => readonly unknown[];
/** Runs a query, which is given a relation, over some rows. */
export type Select = (sql: (rows: string) => string) => Promise<Columns>;

const numbers = (values: readonly unknown[]): Float64Array =>
  Float64Array.from(values, (value) => Number(value ?? Number.NaN));
const notNegative = (values: Float64Array): Float64Array => values.map((value) => Math.max(0, value));

export async function loadSeries(context: Context, target: Target, baseHours: TimeRange): Promise<InputSeries> {
  const engine = await context.embedded();
  const reads = seriesReads(baseHours);
  const selectFrom =
    ({ definition, hour }: Read): Select =>
    async (sql) => {
      const table = await context.warehouse.load(definition);
      return table?.snapshot ? engine.columns(sql(await engine.scan(table, { ...keyOf(target), hour }))) : () => [];
    };
  const issues = async (
    read: Read,
    aggregates: string,
    variables: readonly string[],
    thinning = '',
  ): Promise<Issues> => {
    const column = await selectFrom(read)(
      (rows) =>
        `SELECT ${epochHour('hour')} AS target, ${PUBLISHED_AT} AS published, ${aggregates} FROM ${forecastByOne(rows)}
        GROUP BY target, published ${thinning} ORDER BY published, target`,
    );
    return {
      hours: numbers(column('target')),
      issuedAt: numbers(column('published')),
      values: variables.map((name) => numbers(column(name))),
    };
  };
  return {
    timezone: target.location.timezone,
    ...(await measurementsOf(selectFrom(reads.city), selectFrom(reads.stations))),
    weather: await issues(reads.weather, cityWeather, FORECAST_WEATHER, FIRST_OF_THREE_HOURS),
    air: await issues(reads.air, `${exactMean('least(pm25, 1e5)')} AS pm25`, ['pm25']),
  };
}

/** From one location's rows of city silver and of station silver. */
export async function measurementsOf(ofCity: Select, ofStations: Select): Promise<Measurements> {
  // A table of format 3 lacks `doubted_pm25` until its next build.
  const city = await ofCity(
    (rows) => `SELECT ${epochHour('hour')} AS at, pm25_mean, doubted_pm25
      FROM (FROM ${rows} UNION ALL BY NAME SELECT NULL AS doubted_pm25 WHERE FALSE) ORDER BY hour`,
  );
  const readings = await ofStations(
    (rows) =>
      `SELECT station_id, ${epochHour('hour')} AS at, pm25 FROM ${rows} WHERE quality_flag = 'ok' AND data_kind <> 'model_output' ORDER BY station_id, hour`,
  );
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
  const expected = [...stations.values()].filter((own) => [0, 1, 2, 3].some((age) => has(own, age)));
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
