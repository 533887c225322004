// A target's base hours with their features, as training, the gate and serving all load them.

import type { Filter } from '../../../../lakehouse/filter.ts';
import { identifier } from '../../../../lakehouse/sql.ts';
import type { TableDefinition } from '../../../../lakehouse/table-definition.ts';
import type { Matrix } from '../../../../ml/matrix.ts';
import type { TimeRange } from '../../../../support/time.ts';
import { DATA_KINDS } from '../../../../tables/air-quality.ts';
import { masterFeatures } from '../../../../tables/features.ts';
import type { Context } from '../../../framework/contract/context.ts';
import { CATEGORIES, type FeatureSet } from '../../features/feature-set.ts';
import { keyOf, type Target } from '../../target.ts';
import type { Column } from './read-hours.ts';
import { type InputSeries, loadSeries } from './series.ts';

/** One location's base hours, oldest first, with their features by input name and what was known around them. */
export interface Dataset {
  readonly hours: readonly Date[];
  readonly features: ReadonlyMap<string, Float32Array>;
  readonly series: InputSeries;
  readonly dataKind: string;
}

export function rowsOf(dataset: Dataset, first: number, end = dataset.hours.length): Dataset {
  const features = new Map([...dataset.features].map(([name, values]) => [name, values.subarray(first, end)]));
  return { ...dataset, hours: dataset.hours.slice(first, end), features };
}

export function inputNames(features: readonly string[]): string[] {
  return features.flatMap((name) => CATEGORIES[name]?.map((category) => `${name}=${category}`) ?? name);
}

export function encodeInputs(features: readonly string[], columnOf: Column): Matrix {
  return features.flatMap((name) => {
    const values = columnOf(name);
    const encode = (category?: string): Float32Array => {
      const column = new Float32Array(values.length).fill(Number.NaN);
      for (let row = 0; row < values.length; row++) {
        const value = values[row];
        if (value !== null) column[row] = Number(category === undefined ? value : value === category);
      }
      return column;
    };
    return CATEGORIES[name]?.map((category) => encode(category)) ?? encode();
  });
}

/** Every hour with a current value, labelled or not. */
export async function loadHours(
  context: Context,
  target: Target,
  set: FeatureSet,
  hour: TimeRange = {},
): Promise<Dataset> {
  const column = await columnsOf(context, masterFeatures, { ...keyOf(target), hour }, set.features);
  return withSeries(context, target, set, column);
}

export async function columnsOf(
  { warehouse, embedded }: Context,
  definition: TableDefinition,
  filter: Filter,
  names: readonly string[],
): Promise<Column> {
  const [table, engine] = await Promise.all([warehouse.load(definition), embedded()]);
  const selected = ['hour', 'data_kind', ...names].map(identifier);
  return table ? engine.columns(`SELECT ${selected} FROM ${await engine.scan(table, filter)} ORDER BY hour`) : () => [];
}

/** `column` gives an `hour` and its features, oldest first. */
export async function withSeries(context: Context, target: Target, set: FeatureSet, column: Column): Promise<Dataset> {
  const hours = column('hour') as Date[];
  const none = new Date(0);
  const seriesOf = await loadSeries(context, [{ target, hours: { from: hours[0] ?? none, to: hours.at(-1) ?? none } }]);
  const kinds = new Set(column('data_kind'));
  const dataKind = DATA_KINDS.findLast((kind) => kinds.has(kind)) ?? 'measured';
  return { hours, features: featuresOf(set, column), series: await seriesOf(target), dataKind };
}

export function featuresOf({ features }: Pick<FeatureSet, 'features'>, column: Column): Dataset['features'] {
  const inputs = encodeInputs(features, column);
  return new Map(inputNames(features).map((name, input) => [name, inputs[input] as Float32Array]));
}
