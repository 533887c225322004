import { defineTable } from '../lakehouse/table-definition.ts';
import { attributionColumns, featureColumns } from './feature-columns.ts';
import { perHorizon } from './horizons.ts';

/** What PM2.5 turned out to be. These never reach the serving table. */
export const labelColumns = perHorizon((horizon) => [`pm25_next_${horizon}h`, 'double?']);

const closingColumns = {
  ...attributionColumns,
  data_kind: 'string',
  data_sources: 'string',
  year: 'int',
  month_partition: 'int',
  created_at: 'timestamp',
  spark_processed_at: 'timestamp',
} as const;
const byMonth = { partitionBy: ['year', 'month_partition'], lineage: ['created_at', 'spark_processed_at'] } as const;

export const masterFeatures = defineTable({
  name: 'features.hanoi_pm25_master_hourly_gold',
  description: 'Every feature and label, for each hour that has a city value.',
  columns: { hour: 'timestamp', location_id: 'string', ...featureColumns, ...labelColumns, ...closingColumns },
  key: ['location_id', 'hour'],
  time: 'hour',
  ...byMonth,
});

export const trainingDataset = defineTable({
  name: 'features.hanoi_pm25_training_dataset_gold',
  description: "One feature set's labelled hours, split by time into `train`, `validation` and `test`.",
  columns: {
    hour: 'timestamp',
    location_id: 'string',
    dataset_version: 'string',
    feature_set_name: 'string',
    schema_hash: 'string',
    split: 'string',
    ...featureColumns,
    ...labelColumns,
    ...closingColumns,
  },
  key: ['location_id', 'hour', 'dataset_version', 'feature_set_name'],
  time: 'hour',
  ...byMonth,
});

export const servingFeatures = defineTable({
  name: 'features.hanoi_pm25_serving_features_gold',
  description: "One feature set's values as they were known at each base hour, without labels.",
  columns: {
    base_hour: 'timestamp',
    location_id: 'string',
    location_name: 'string',
    feature_version: 'string',
    feature_set_name: 'string',
    dataset_version: 'string',
    schema_hash: 'string',
    ...featureColumns,
    ...closingColumns,
  },
  key: ['location_id', 'base_hour', 'feature_version'],
  time: 'base_hour',
  ...byMonth,
});
