import { defineTable } from '../lakehouse/table-definition.ts';
import { bronzeByHour, byHour, ingested } from './shapes.ts';

/** What a value is. Whatever is made from several kinds takes the last of them, which is also their SQL `max`. */
export const DATA_KINDS = ['measured', 'model_output', 'simulated'] as const;
export type DataKind = (typeof DATA_KINDS)[number];

export const measurementsBronze = defineTable({
  name: 'air_quality.openaq_hourly_bronze',
  description: 'Hourly readings of monitoring stations from every source, one row a pollutant.',
  columns: {
    location_id: 'string',
    hour: 'timestamp',
    station_id: 'string',
    parameter: 'string',
    source: 'string',
    value: 'double',
    unit: 'string',
    coverage_pct: 'double?',
    station_name: 'string?',
    latitude: 'double?',
    longitude: 'double?',
    ...ingested,
  },
  ...bronzeByHour,
  key: ['location_id', 'hour', 'station_id', 'parameter', 'source'],
});

export const airForecastsBronze = defineTable({
  name: 'air_quality.air_quality_forecast_bronze',
  description: "Other models' PM2.5 forecasts, with the time each was issued. Never used as measurements.",
  columns: {
    location_id: 'string',
    hour: 'timestamp',
    issued_at: 'timestamp',
    station_id: 'string',
    source: 'string',
    pm25: 'double',
    ...ingested,
  },
  ...bronzeByHour,
  key: ['location_id', 'hour', 'issued_at', 'station_id', 'source'],
});

export const stationSilver = defineTable({
  name: 'air_quality.openaq_hanoi_station_hourly_silver',
  description: 'PM2.5 a station and hour. Only rows whose `quality_flag` is `ok` count towards the city.',
  columns: {
    location_id: 'string',
    hour: 'timestamp',
    station_id: 'string',
    station_name: 'string?',
    latitude: 'double?',
    longitude: 'double?',
    pm25: 'double',
    coverage_pct: 'double?',
    quality_flag: 'string',
    source: 'string',
    data_kind: 'string',
    spark_processed_at: 'timestamp',
  },
  ...byHour,
  key: ['location_id', 'hour', 'station_id'],
});

export const forecastTargets = defineTable({
  name: 'air_quality.forecast_targets_silver',
  description: "Whether each city's target is `measured` or is the `cams` model's output. It is never both.",
  columns: { location_id: 'string', target: 'string', spark_processed_at: 'timestamp' },
  key: ['location_id'],
  lineage: ['spark_processed_at'],
});

export const citySilver = defineTable({
  name: 'air_quality.openaq_hanoi_hourly_silver',
  description:
    "PM2.5 a city and hour, over its stations. `pm25_mean` is the forecast's target, and null when every reading was flagged. Where `is_estimated`, it allows for the stations that are missing. `doubted_pm25` is the highest flagged reading that may yet be real.",
  columns: {
    location_id: 'string',
    hour: 'timestamp',
    pm25_median: 'double?',
    pm25_mean: 'double?',
    pm25_min: 'double?',
    pm25_max: 'double?',
    pm25_std: 'double?',
    station_count: 'int',
    flagged_count: 'int',
    coverage_avg: 'double?',
    data_sources: 'string',
    data_kind: 'string',
    spark_processed_at: 'timestamp',
    is_estimated: 'boolean?',
    doubted_pm25: 'double?',
  },
  ...byHour,
});
