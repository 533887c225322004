import { mapValues } from 'es-toolkit/object/mapValues';
import type { Location } from '../../../config/location.ts';
import type { Filter } from '../../../lakehouse/filter.ts';
import { identifier } from '../../../lakehouse/sql.ts';
import type { TableDefinition, Value } from '../../../lakehouse/table-definition.ts';
import { AisError } from '../../../support/errors.ts';
import type { TimeRange } from '../../../support/time.ts';
import { DATA_KINDS } from '../../../tables/air-quality.ts';
import type { FeatureName } from '../../../tables/feature-columns.ts';
import { masterFeatures, trainingDataset } from '../../../tables/features.ts';
import type { Baseline } from '../../../tables/predictions.ts';
import type { Context } from '../../framework/contract/context.ts';
import { loadProgress } from '../../framework/table-job/progress.ts';
import { resultSql } from '../../framework/table-job/statement.ts';
import type { ChosenFeatures, FeatureSet } from '../features/feature-sets.ts';
import { cutsSql, type Split, trainingDatasetJob } from '../features/training-dataset.job.ts';
import { baselinesOf } from './baseline.ts';
import type { Dataset } from './curve/inputs.ts';
import { hourOf, loadSurroundings, valueAt } from './curve/surroundings.ts';
import { encodeInputs, inputNames } from './inputs.ts';

/** Some of a dataset's hours at one lead, beside what happened and what needs no model of ours. Unknown values are NaN. */
export interface Sample {
  readonly hours: readonly Date[];
  readonly target: Float64Array;
  readonly baselines: Readonly<Record<Baseline, Float64Array>>;
}

type Column = (name: string) => readonly (Value | null)[];

export async function loadTrainingDataset(
  context: Context,
  location: Location,
  features: ChosenFeatures,
): Promise<Dataset & { splits: readonly Split[] }> {
  const { dataset_version: version } = context.config.features;
  const filter = { location_id: location.id, dataset_version: version, feature_set_name: features.name };
  const { sample } = await loadProgress(trainingDatasetJob.declaration, context, location.id);
  const column = sample
    ? await resplit(context, location, sample)
    : await columnsOf(context, trainingDataset, filter, ['schema_hash', 'split', ...features.features]);
  const hashes = column('schema_hash');
  const which = `dataset ${version} of feature set ${features.name} for ${location.id}`;
  if (hashes.length === 0) throw new AisError(`There are no rows in ${which}; run "ais import" and "ais build" first.`);
  if (hashes.some((hash) => hash !== features.schemaHash)) {
    throw new AisError(`The rows of ${which} were built with other feature definitions; run "ais build" first.`);
  }
  return {
    ...(await datasetFrom(context, location, features, column('hour') as Date[], column)),
    splits: column('split') as Split[],
  };
}

/** The dataset that its job would make from these hours alone. */
async function resplit(context: Context, location: Location, hour: TimeRange): Promise<Column> {
  const { warehouse, config, log } = context;
  const [master, engine] = await Promise.all([warehouse.load(masterFeatures), context.embedded()]);
  if (!master) return () => [];
  const message = `Training on the dates that ${trainingDatasetJob.name} was given; "ais build" goes back to all of them.`;
  log.info('dataset_range', message, { min_time: hour.from ?? null, max_time: hour.to ?? null });
  const hours = await engine.scan(master, { location_id: location.id, hour });
  const inputs = { master: hours, cuts: cutsSql(hours) };
  const rows = resultSql(trainingDatasetJob.declaration, config, inputs, {}, { id: '', at: new Date() });
  return engine.columns(`FROM (${rows}) ORDER BY hour`);
}

/** Every hour with a current value, labelled or not. */
export async function loadHours(
  context: Context,
  location: Location,
  set: FeatureSet,
  hour: TimeRange = {},
): Promise<Dataset> {
  const column = await columnsOf(context, masterFeatures, { location_id: location.id, hour }, set.features);
  return datasetFrom(context, location, set, column('hour') as Date[], column);
}

async function columnsOf(
  { warehouse, embedded }: Context,
  definition: TableDefinition,
  filter: Filter,
  names: readonly string[],
): Promise<Column> {
  const [table, engine] = await Promise.all([warehouse.load(definition), embedded()]);
  const selected = ['hour', 'data_kind', ...names].map(identifier);
  return table ? engine.columns(`SELECT ${selected} FROM ${await engine.scan(table, filter)} ORDER BY hour`) : () => [];
}

/** `column` gives the features of the `hours`, which come oldest first. The surroundings are those of the hours since `from`. */
export async function datasetFrom(
  context: Context,
  location: Location,
  { features }: Pick<FeatureSet, 'features'>,
  hours: readonly Date[],
  column: (name: FeatureName | 'data_kind') => readonly (Value | null)[],
  from = hours[0],
): Promise<Dataset> {
  const inputs = encodeInputs(features, column);
  const kinds = new Set(column('data_kind'));
  const none = new Date(0);
  return {
    hours,
    features: new Map(inputNames(features).map((name, input) => [name, inputs[input] as Float32Array])),
    surroundings: await loadSurroundings(context, location, { from: from ?? none, to: hours.at(-1) ?? none }),
    dataKind: DATA_KINDS.findLast((kind) => kinds.has(kind)) ?? 'measured',
  };
}

export function sampleOf(dataset: Dataset, lead: number, firstRow = 0): Sample {
  const hours = dataset.hours.slice(firstRow);
  return {
    hours,
    target: Float64Array.from(hours, (hour) => valueAt(dataset.surroundings.city, hourOf(hour) + lead)),
    baselines: mapValues(baselinesOf(dataset), (guess) =>
      Float64Array.from(hours, (_, index) => guess(firstRow + index, lead)),
    ),
  };
}
