import { literal } from '../../../lakehouse/sql.ts';
import { labelColumns, trainingDataset } from '../../../tables/features.ts';
import { LONGEST_HORIZON } from '../../../tables/horizons.ts';
import { featureFlags } from '../../framework/contract/common-flags.ts';
import { defineTableJob } from '../../framework/table-job/define.ts';
import { featureSelectList } from './feature-set.ts';
import { chosenFeatures, copyingFromMaster } from './feature-sets.ts';

const SPLITS = ['train', 'validation', 'test'] as const;
export type Split = (typeof SPLITS)[number];
export const SPLIT_PERCENTS = { train: 70, validation: 15 };

const labels = Object.keys(labelColumns).join(', ');
const lastLabelHour = `hour + INTERVAL ${LONGEST_HORIZON} HOUR`;
const firstHourAfter = (percent: number): string => `min(CASE WHEN position * 100 > total * ${percent} THEN hour END)`;

const IS_LABELLED = `coalesce(${labels}) IS NOT NULL`;

/** Where each location's validation and test hours begin. */
export function cutsSql(master: string): string {
  return `(
    SELECT location_id, ${firstHourAfter(SPLIT_PERCENTS.train)} AS validation_from, ${firstHourAfter(SPLIT_PERCENTS.train + SPLIT_PERCENTS.validation)} AS test_from
    FROM (
      SELECT location_id, hour,
        row_number() OVER (PARTITION BY location_id ORDER BY hour) AS position,
        count(*) OVER (PARTITION BY location_id) AS total
      FROM ${master} AS master WHERE ${IS_LABELLED}
    ) AS numbered
    GROUP BY location_id
  )`;
}

export const trainingDatasetJob = defineTableJob({
  name: 'training-dataset-gold',
  aliases: ['hanoi-training-dataset-gold'],
  summary: 'labelled hours, split 70/15/15 by time with a gap between the splits',
  flags: featureFlags,
  wholeHistory: true,
  rangeIsSample: true,
  workload: { dag: 'pm25_training' },
  variant: (config) => ({
    dataset_version: config.features.dataset_version,
    feature_set_name: chosenFeatures(config).name,
  }),
  iterated: { cuts: (engine, { master = '' }) => engine.materialize(`SELECT * FROM ${cutsSql(master)} AS cuts`) },
  select: (config) => `
    WITH assigned AS (
      SELECT *, CASE
        WHEN hour >= test_from THEN 'test'
        WHEN hour >= validation_from AND ${lastLabelHour} < test_from THEN 'validation'
        WHEN ${lastLabelHour} < validation_from THEN 'train' END AS split
      FROM master JOIN cuts USING (location_id) WHERE ${IS_LABELLED}
    )
    SELECT hour, location_id, split, ${literal(chosenFeatures(config).schemaHash)} AS schema_hash,
      ${featureSelectList(chosenFeatures(config))}, ${labels}, data_kind, data_sources, cluster_name, trajectory_hour, year, month_partition
    FROM assigned
    WHERE split IS NOT NULL`,
  ...copyingFromMaster(trainingDataset, {
    'no label reaches into the next split': `
      SELECT * FROM (
        SELECT location_id, split, max(${lastLabelHour}) AS last_label,
          lead(min(hour)) OVER (PARTITION BY location_id ORDER BY min(hour)) AS next_split_from
        FROM result GROUP BY location_id, split
      ) AS splits
      WHERE last_label >= next_split_from`,
  }),
  logFields: (config) => ({ schema_hash: chosenFeatures(config).schemaHash }),
  measures: () => ({
    split_counts: Object.fromEntries(SPLITS.map((split) => [split, `count(CASE WHEN split = '${split}' THEN 1 END)`])),
  }),
});
