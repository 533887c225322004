// The Cassandra tables. Iceberg holds the truth; these are copies, laid out for reading a day at a time.
import type { ServingTable } from '../lakehouse/cassandra.ts';
import { conditionColumns, weatherColumns } from './weather.ts';

const origin = { hour: 'timestamp', station_id: 'string', source: 'string', data_kind: 'string' } as const;

export const weatherServing: ServingTable = {
  name: 'weather_hourly_by_province_day',
  columns: { province: 'string', day: 'date', ...origin, ...weatherColumns, ...conditionColumns },
  partitionKey: ['province', 'day'],
  clusteringKey: ['hour', 'station_id', 'source'],
};

export const openAqServing: ServingTable = {
  name: 'openaq_hourly_by_city_parameter_day',
  columns: {
    city: 'string',
    parameter: 'string',
    day: 'date',
    ...origin,
    value: 'double',
    unit: 'string',
    coverage_pct: 'double?',
    station_name: 'string?',
    latitude: 'double?',
    longitude: 'double?',
  },
  partitionKey: ['city', 'parameter', 'day'],
  clusteringKey: ['hour', 'station_id', 'source'],
};

/** The snapshot that each copy reflects. It lives with the copies, so an emptied Cassandra is filled again. */
export const copiedSnapshots: ServingTable = {
  name: 'copied_snapshots',
  columns: { serving_table: 'string', snapshot_id: 'string' },
  partitionKey: ['serving_table'],
  clusteringKey: [],
};
