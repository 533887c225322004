import { literal } from '../../../lakehouse/sql.ts';
import { servingFeatures } from '../../../tables/features.ts';
import { featureFlags } from '../../framework/contract/common-flags.ts';
import { text } from '../../framework/contract/flag.ts';
import { defineTableJob } from '../../framework/table-job/define.ts';
import { featureSelectList } from './feature-set.ts';
import { chosenFeatures, copyingFromMaster } from './feature-sets.ts';

export const servingFeaturesJob = defineTableJob({
  name: 'serving-features-gold',
  aliases: ['hanoi-serving-features-gold'],
  summary: 'the features known at each base hour, without labels',
  flags: {
    ...featureFlags,
    locationName: text('NAME', "the location's name", { setting: 'location_name' }),
    sourceTable: text('TABLE', 'read this master table', { setting: 'tables.master', env: 'SOURCE_TABLE' }),
    targetTable: text('TABLE', 'write this table', { setting: 'tables.serving_features', env: 'TARGET_TABLE' }),
  },
  variant: (config) => ({ feature_version: chosenFeatures(config).version }),
  select: (config) => {
    const set = chosenFeatures(config);
    return `
      SELECT hour AS base_hour, location_id, location_name,
        ${literal(set.name)} AS feature_set_name,
        ${literal(config.features.dataset_version)} AS dataset_version,
        ${literal(set.schemaHash)} AS schema_hash,
        ${featureSelectList(set)}, data_kind, data_sources, cluster_name, trajectory_hour, year, month_partition
      FROM master JOIN locations USING (location_id)`;
  },
  ...copyingFromMaster(servingFeatures, {
    'every base hour has a current value': 'SELECT * FROM result WHERE pm25_mean IS NULL',
  }),
  logFields(config) {
    const { name, schemaHash } = chosenFeatures(config);
    return { feature_set_name: name, schema_hash: schemaHash };
  },
  measures: (config) => {
    const { features } = chosenFeatures(config);
    const nullRatio = (feature: string): string => `round(1e0 - count(${feature}) / nullif(count(*), 0), 4)`;
    return {
      min_base_hour: 'min(base_hour)',
      max_base_hour: 'max(base_hour)',

      null_ratio_by_feature: Object.fromEntries(features.map((feature) => [feature, nullRatio(feature)])),
    };
  },
});
