// What a feature set is, and `pm25_v3`.
import { FEATURE_SET_NAMES } from '../../../config/constants.ts';
import type { Columns, TableDefinition } from '../../../lakehouse/table-definition.ts';
import { sha256 } from '../../../support/hash.ts';
import { featureColumns } from '../../../tables/feature-columns.ts';
import type { Availability } from '../../framework/table-job/hours.ts';
import { coreDefinitions, SEASONS } from './core-definitions.ts';
import { ORIGIN_AGE_HOURS } from './origin-definitions.ts';
import { TREND_STEP, WEATHER_WINDOW_HOURS, weatherTrendDefinitions, yearDefinitions } from './trend-definitions.ts';

/** The features that the three feature tables hold, and how the master job makes them. */
export interface FeatureSchema {
  readonly columns: Columns;
  /** SQL for each column. */
  readonly definitions: Readonly<Record<string, string>>;
  /** Columns that the definitions build on. Each step may use those before it. */
  readonly steps: readonly Readonly<Record<string, string>>[];
  /** How far back the definitions look, over the hours that have a city value. */
  readonly lookBackHours: number;
  /** By alias, further tables by the hour whose feature columns are copied. */
  readonly joined: Readonly<Record<string, TableDefinition>>;
}

export interface FeatureSet {
  readonly name: string;
  readonly schema: FeatureSchema;
  /** Those of the schema's columns that it fills. */
  readonly features: readonly string[];
  /** What the features' SQL builds on: when sources count as known, and the columns computed before it. */
  readonly basis: object;
}

/** Stations report within the hour, as the monitors do. A missed report is bridged for a few hours. */
export const OBSERVED_WEATHER: Availability = { delayHours: 0, maxAgeHours: 3 };
export const CORE_BASIS = [OBSERVED_WEATHER, ORIGIN_AGE_HOURS];

/** The values of each text feature. A model gets one yes-or-no input for each. */
export const CATEGORIES: Readonly<Record<string, readonly string[]>> = { season: SEASONS };

export const currentSet: FeatureSet = {
  name: FEATURE_SET_NAMES.current,
  schema: {
    columns: featureColumns,
    definitions: { ...coreDefinitions, ...yearDefinitions, ...weatherTrendDefinitions },
    steps: [TREND_STEP],
    lookBackHours: WEATHER_WINDOW_HOURS,
    joined: {},
  },
  features: Object.keys(featureColumns),
  basis: [CORE_BASIS, TREND_STEP],
};

/** Changes whenever a feature's position, name, type, definition or encoding does. */
export function schemaHash({ features, basis, schema }: FeatureSet): string {
  const described = features.map((name) => [
    name,
    schema.columns[name],
    schema.definitions[name]?.replace(/\s+/g, ' '),
    CATEGORIES[name] ?? null,
  ]);
  return sha256(JSON.stringify([described, basis]));
}

/** A select list of all the schema's columns, with nulls for those outside the set. */
export function featureSelectList({ features, schema }: FeatureSet): string {
  return Object.keys(schema.columns)
    .map((name) => (features.includes(name) ? name : `NULL AS ${name}`))
    .join(', ');
}

/** One of the three feature tables, with these columns in the place of its own features. */
export function withFeatures(table: TableDefinition, { columns }: FeatureSchema): TableDefinition {
  const [first] = Object.keys(featureColumns);
  const entries = Object.entries(table.columns).flatMap((entry) => {
    if (entry[0] === first) return Object.entries(columns);
    return entry[0] in featureColumns ? [] : [entry];
  });
  return { ...table, columns: Object.fromEntries(entries) };
}
