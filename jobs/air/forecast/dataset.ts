import { mapValues } from 'es-toolkit/object/mapValues';
import type { Location } from '../../../config/location.ts';
import type { Filter } from '../../../lakehouse/filter.ts';
import type { TableDefinition, Value } from '../../../lakehouse/table-definition.ts';
import { type Examples, type Matrix, pick, pickRows } from '../../../ml/matrix.ts';
import { AisError } from '../../../support/errors.ts';
import type { TimeRange } from '../../../support/time.ts';
import { DATA_KINDS } from '../../../tables/air-quality.ts';
import { masterFeatures, trainingDataset } from '../../../tables/features.ts';
import { type Horizon, perHorizon } from '../../../tables/horizons.ts';
import type { Context } from '../../framework/contract/context.ts';
import { loadProgress } from '../../framework/table-job/progress.ts';
import { resultSql } from '../../framework/table-job/statement.ts';
import type { ChosenFeatures, FeatureSet } from '../features/feature-sets.ts';
import { type Split, trainingDatasetJob } from '../features/training-dataset.job.ts';
import { encodeInputs } from './inputs.ts';

/** The forecasts that need no model of ours. `cams` is whatever PM2.5 forecast was imported, and NaN without one. */
export type Baselines = Readonly<Record<'persistence' | 'trailing_mean' | 'cams', Float64Array>>;

/** One location's hours, oldest first. A label is NaN where the later hour was not measured. */
export interface Dataset {
  readonly hours: readonly Date[];
  readonly inputs: Matrix;
  readonly at: Readonly<Record<`${Horizon}`, { readonly labels: Float64Array; readonly baselines: Baselines }>>;
  readonly dataKind: string;
}

/** Some of a dataset's hours, at one horizon. */
export interface Sample extends Examples {
  readonly hours: readonly Date[];
  readonly baselines: Baselines;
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
  const column = sample ? await resplit(context, location, sample) : await columnsOf(context, trainingDataset, filter);
  const hashes = column('schema_hash');
  const which = `dataset ${version} of feature set ${features.name} for ${location.id}`;
  if (hashes.length === 0) throw new AisError(`There are no rows in ${which}; run "ais import" and "ais build" first.`);
  if (hashes.some((hash) => hash !== features.schemaHash)) {
    throw new AisError(`The rows of ${which} were built with other feature definitions; run "ais build" first.`);
  }
  return { ...datasetFrom(column, features), splits: column('split') as Split[] };
}

/** The dataset that its job would make from these hours alone. */
async function resplit(context: Context, location: Location, hour: TimeRange): Promise<Column> {
  const { warehouse, config, log } = context;
  const [master, engine] = await Promise.all([warehouse.load(masterFeatures), context.embedded()]);
  if (!master) return () => [];
  const message = `Training on the dates that ${trainingDatasetJob.name} was given; "ais build" goes back to all of them.`;
  log.info('dataset_range', message, { min_time: hour.from ?? null, max_time: hour.to ?? null });
  const inputs = { master: await engine.scan(master, { location_id: location.id, hour }) };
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
  return datasetFrom(await columnsOf(context, masterFeatures, { location_id: location.id, hour }), set);
}

async function columnsOf(
  { warehouse, embedded }: Context,
  definition: TableDefinition,
  filter: Filter,
): Promise<Column> {
  const [table, engine] = await Promise.all([warehouse.load(definition), embedded()]);
  return table ? engine.columns(`SELECT * FROM ${await engine.scan(table, filter)} ORDER BY hour`) : () => [];
}

function datasetFrom(column: Column, { features }: FeatureSet): Dataset {
  const numbers = (name: string): Float64Array =>
    new Float64Array(column(name).map((value) => Number(value ?? Number.NaN)));
  const common = { persistence: numbers('pm25_mean'), trailing_mean: numbers('pm25_roll_mean_24h') };
  const kinds = new Set(column('data_kind'));
  return {
    hours: column('hour') as Date[],
    inputs: encodeInputs(features, column),
    at: perHorizon((horizon) => [
      `${horizon}`,
      {
        labels: numbers(`pm25_next_${horizon}h`),
        baselines: { ...common, cams: numbers(`forecast_${horizon}h_pm25`) },
      },
    ]),
    dataKind: DATA_KINDS.findLast((kind) => kinds.has(kind)) ?? 'measured',
  };
}

export function sampleOf(
  dataset: Dataset,
  horizon: Horizon,
  wanted: (hour: Date, row: number) => boolean,
  labelled = true,
): Sample {
  const { labels, baselines } = dataset.at[horizon];
  const rows = dataset.hours.flatMap((hour, row) =>
    wanted(hour, row) && !(labelled && Number.isNaN(labels[row])) ? row : [],
  );
  return {
    hours: rows.flatMap((row) => dataset.hours[row] ?? []),
    inputs: pickRows(dataset.inputs, rows),
    target: pick(labels, rows),
    baselines: mapValues(baselines, (values) => pick(values, rows)),
  };
}
