// The sets from before `pm25_v3`. Under either, the feature tables have every column of `pm25_v2`.
import { mapValues } from 'es-toolkit/object/mapValues';
import { FEATURE_SET_NAMES } from '../../../../config/constants.ts';
import { coreFeatureColumns } from '../../../../tables/feature-columns.ts';
import {
  airOutlook,
  airOutlookColumns,
  v2FeatureColumns,
  weatherOutlook,
  weatherOutlookColumns,
} from '../../../../tables/legacy/pm25-v2.ts';
import { CORE_BASIS, currentSet, type FeatureSchema, type FeatureSet } from '../feature-set.ts';
import { MAX_ISSUE_AGE_HOURS } from '../publication.ts';
import { airOutlookDefinitions, weatherOutlookDefinitions } from './outlook-definitions.ts';
import { LONGEST_WINDOW_HOURS, RELATIVE_STEPS, relativeDefinitions } from './relative-definitions.ts';

const schema: FeatureSchema = {
  columns: v2FeatureColumns,
  definitions: {
    ...currentSet.schema.definitions,
    ...relativeDefinitions,
    ...mapValues({ ...weatherOutlookColumns, ...airOutlookColumns }, (_, name) => name),
  },
  steps: RELATIVE_STEPS,
  lookBackHours: LONGEST_WINDOW_HOURS,
  joined: { weather_outlook: weatherOutlook, air_outlook: airOutlook },
};

export const v2Set: FeatureSet = {
  name: FEATURE_SET_NAMES.standard,
  schema,
  features: Object.keys(v2FeatureColumns),
  basis: [CORE_BASIS, RELATIVE_STEPS, MAX_ISSUE_AGE_HOURS, weatherOutlookDefinitions, airOutlookDefinitions],
};

/** A master table that was built for `pm25_v3` has nulls in the older columns. */
export const V2_ASSERTIONS = {
  'ais build has filled the master features for pm25_v2': 'SELECT * FROM result WHERE log_level IS NULL',
};

export const coreSet: FeatureSet = {
  name: FEATURE_SET_NAMES.core,
  schema,
  features: Object.keys(coreFeatureColumns),
  basis: CORE_BASIS,
};
