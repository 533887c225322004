import { mapValues } from 'es-toolkit/object/mapValues';
import { FEATURE_SET_NAMES } from '../../../config/constants.ts';
import type { Config } from '../../../config/schema.ts';
import { UsageError } from '../../../support/errors.ts';
import { sha256 } from '../../../support/hash.ts';
import {
  airOutlookColumns,
  coreFeatureColumns,
  type FeatureName,
  featureColumns,
  relativeFeatureColumns,
  weatherOutlookColumns,
  weatherTrendColumns,
} from '../../../tables/feature-columns.ts';
import type { Availability } from '../../framework/table-job/hours.ts';
import { coreDefinitions, SEASONS } from './core-definitions.ts';
import { ORIGIN_AGE_HOURS } from './origin-definitions.ts';
import { airOutlookDefinitions, MAX_ISSUE_AGE_HOURS, weatherOutlookDefinitions } from './outlook-definitions.ts';
import { RELATIVE_STEPS, relativeDefinitions, weatherTrendDefinitions } from './relative-definitions.ts';

export const featureDefinitions: Record<FeatureName, string> = {
  ...coreDefinitions,
  ...relativeDefinitions,
  ...weatherTrendDefinitions,
  ...mapValues({ ...weatherOutlookColumns, ...airOutlookColumns }, (_, name) => name),
};

/** Stations report within the hour, as the monitors do. A missed report is bridged for a few hours. */
export const OBSERVED_WEATHER: Availability = { delayHours: 0, maxAgeHours: 3 };

/** The values of each text feature. A model gets one yes-or-no input for each. */
export const CATEGORIES: Partial<Record<FeatureName, readonly string[]>> = { season: SEASONS };

export interface FeatureSet {
  readonly name: string;
  readonly features: readonly FeatureName[];
  /** What the features' SQL builds on: when sources count as known, and the columns computed before it. */
  readonly basis: object;
}

export const coreSet: FeatureSet = {
  name: FEATURE_SET_NAMES.core,
  features: Object.keys(coreFeatureColumns) as FeatureName[],
  basis: [OBSERVED_WEATHER, ORIGIN_AGE_HOURS],
};

const standardSet: FeatureSet = {
  name: FEATURE_SET_NAMES.standard,
  features: Object.keys({
    ...coreFeatureColumns,
    ...relativeFeatureColumns,
    ...weatherTrendColumns,
    ...weatherOutlookColumns,
    ...airOutlookColumns,
  }) as FeatureName[],
  basis: [coreSet.basis, RELATIVE_STEPS, MAX_ISSUE_AGE_HOURS, weatherOutlookDefinitions, airOutlookDefinitions],
};

export const featureSets: readonly FeatureSet[] = [standardSet, coreSet];

export interface ChosenFeatures extends FeatureSet {
  readonly version: string;
  readonly schemaHash: string;
}

export function chosenFeatures({ features: { set, version } }: Config): ChosenFeatures {
  const named = featureSets.find(({ name }) => name === (set ?? version));
  if (set && !named) {
    const known = featureSets.map(({ name }) => name).join(', ');
    throw new UsageError(`There is no feature set "${set}"; choose one of ${known}.`);
  }
  if (set && version !== set && featureSets.some(({ name }) => name === version)) {
    throw new UsageError(`Feature version ${version} is the name of another set than ${set}; give both the same name.`);
  }
  const chosen = named ?? standardSet;
  return { ...chosen, version: version ?? chosen.name, schemaHash: schemaHash(chosen) };
}

/** Changes whenever a feature's position, name, type, definition or encoding does. */
export function schemaHash({ features, basis }: FeatureSet, definitions = featureDefinitions): string {
  const described = features.map((name) => [
    name,
    featureColumns[name],
    definitions[name].replace(/\s+/g, ' '),
    CATEGORIES[name] ?? null,
  ]);
  return sha256(JSON.stringify([described, basis]));
}

/** A select list of all feature columns, with nulls for those outside the set. */
export function featureSelectList({ features }: FeatureSet): string {
  return (Object.keys(featureColumns) as FeatureName[])
    .map((name) => (features.includes(name) ? name : `NULL AS ${name}`))
    .join(', ');
}
