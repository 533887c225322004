import { defineTable } from '../lakehouse/table-definition.ts';

export const POLLUTANTS = ['pm25', 'pm10', 'o3', 'no2', 'so2', 'co'] as const;
export type Pollutant = (typeof POLLUTANTS)[number];

export function perPollutant<const K extends string, const V>(
  entry: (pollutant: Pollutant) => readonly [K, V],
): Record<K, V> {
  return Object.fromEntries(POLLUTANTS.map(entry)) as Record<K, V>;
}

/** The raw table's readings, by the names that the clean table gives them. */
export const RAW_NAMES = {
  pm25: 'pm2_5',
  pm10: 'pm10',
  o3: 'ozone',
  no2: 'nitrogen_dioxide',
  so2: 'sulphur_dioxide',
  co: 'carbon_monoxide',
  aod: 'aerosol_optical_depth',
  dust: 'dust',
  uv_index: 'uv_index',
  uv_index_clear_sky: 'uv_index_clear_sky',
} as const;
type Reading = keyof typeof RAW_NAMES;
export const READINGS = Object.keys(RAW_NAMES) as Reading[];

function perReading<const K extends string, const V>(entry: (reading: Reading) => readonly [K, V]): Record<K, V> {
  return Object.fromEntries(READINGS.map(entry)) as Record<K, V>;
}

export const openMeteoRaw = defineTable({
  name: 'aq.raw_open_meteo_hourly',
  description:
    "CAMS model output from Open-Meteo, for past hours. Gases are in µg/m³, CO too; `aqi` is Open-Meteo's own. `model_domain` and `request_timezone` are what was asked for, where that is known.",
  columns: {
    location_id: 'string',
    latitude: 'double',
    longitude: 'double',
    ts: 'timestamp',
    ...perReading((reading) => [RAW_NAMES[reading], 'double?']),
    co2: 'double?',
    aqi: 'int?',
    ...perPollutant((pollutant) => [`aqi_${pollutant}`, 'int?']),
    location_name: 'string?',
    source: 'string',
    data_kind: 'string',
    run_id: 'string',
    ingested_at: 'timestamp',
    date_utc: 'date?',
    model_domain: 'string?',
    request_timezone: 'string?',
  },
  derived: { date_utc: 'CAST(ts AS DATE)' },
  key: ['location_id', 'ts'],
  time: 'ts',
  partitionBy: [{ monthOf: 'ts' }],
  lineage: ['run_id', 'ingested_at'],
});

export const dimLocations = defineTable({
  name: 'aq.dim_locations',
  description: 'Every location of the config or of the raw table. Only a configured one has a time zone.',
  columns: {
    location_id: 'string',
    location_name: 'string',
    latitude: 'double',
    longitude: 'double',
    timezone: 'string?',
    updated_at: 'timestamp',
  },
  key: ['location_id'],
  lineage: ['updated_at'],
});

const series = {
  location_id: 'string',
  ts_utc: 'timestamp',
  date_utc: 'date',
  source: 'string',
  data_kind: 'string',
} as const;
const computed = { calc_method: 'string', run_id: 'string', computed_at: 'timestamp' } as const;
const hourly = {
  key: ['location_id', 'ts_utc', 'source'],
  time: 'ts_utc',
  partitionBy: [{ monthOf: 'ts_utc' }],
} as const;

export const aqClean = defineTable({
  name: 'aq.air_quality_hourly_clean',
  description:
    'Readings in µg/m³ a location, hour and source. Those of monitors are the mean over the stations, and their `pm25` may be a little under zero.',
  columns: {
    ...series,
    latitude: 'double?',
    longitude: 'double?',
    ...perReading((reading) => [reading, 'double?']),
    ...perReading((reading) => [`${reading}_nonneg`, 'boolean']),
    position_present: 'boolean',
    notes: 'string?',
    bronze_run_id: 'string?',
    bronze_ingested_at: 'timestamp?',
    run_id: 'string',
    ingested_at: 'timestamp',
  },
  ...hourly,
  lineage: ['run_id', 'ingested_at'],
});

export const aqComponents = defineTable({
  name: 'aq.aq_components_hourly',
  description:
    'What an index is made from, over the clock hours up to each hour. A value is null unless its flag is true.',
  columns: {
    ...series,
    pm25_24h_avg: 'double?',
    pm10_24h_avg: 'double?',
    so2_24h_avg: 'double?',
    o3_8h_avg: 'double?',
    co_8h_avg: 'double?',
    o3_8h_max: 'double?',
    co_8h_max: 'double?',
    o3_1h_max: 'double?',
    co_1h_max: 'double?',
    no2_1h_max: 'double?',
    so2_1h_max: 'double?',
    pm25_nowcast: 'double?',
    pm10_nowcast: 'double?',
    pm25_24h_sufficient: 'boolean',
    pm10_24h_sufficient: 'boolean',
    o3_8h_sufficient: 'boolean',
    co_8h_sufficient: 'boolean',
    no2_present: 'boolean',
    so2_present: 'boolean',
    continuous_hour: 'boolean',
    ...computed,
  },
  ...hourly,
  lineage: ['run_id', 'computed_at'],
});

export const aqIndex = defineTable({
  name: 'aq.aq_index_hourly',
  description: 'The air quality index by `calc_method`. `aqi_nowcast` is that of `pm25_nowcast`, and answers faster.',
  columns: {
    ...series,
    aqi: 'int?',
    category: 'string?',
    dominant_pollutant: 'string?',
    ...perPollutant((pollutant) => [`aqi_${pollutant}`, 'int?']),
    pm25_nowcast: 'double?',
    aqi_nowcast: 'int?',
    ...computed,
  },
  ...hourly,
  lineage: ['run_id', 'computed_at'],
});

export const aqDaily = defineTable({
  name: 'aq.air_quality_daily_gold',
  description: 'Means a location, UTC day and source, over the `hour_count` hours that it has.',
  columns: {
    location_id: 'string',
    date: 'date',
    source: 'string',
    data_kind: 'string',
    ...perPollutant((pollutant) => [`${pollutant}_avg_24h`, 'double?']),
    uv_index_avg: 'double?',
    uv_index_cs_avg: 'double?',
    aod_avg: 'double?',
    hour_count: 'int',
    run_id: 'string',
    computed_at: 'timestamp',
  },
  key: ['location_id', 'date', 'source'],
  time: 'date',
  partitionBy: [{ monthOf: 'date' }],
  lineage: ['run_id', 'computed_at'],
});
