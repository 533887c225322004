import { createHash } from 'node:crypto';
import { maxBy } from 'es-toolkit/array/maxBy';
import { absoluteUri } from '../../../config/load.ts';
import type { Location } from '../../../config/location.ts';
import type { Row } from '../../../lakehouse/table-definition.ts';
import { readTable } from '../../../lakehouse/warehouse.ts';
import { writeRows } from '../../../lakehouse/write-rows.ts';
import { HORIZONS } from '../../../tables/horizons.ts';
import { modelRuns } from '../../../tables/models.ts';
import type { Context } from '../../framework/contract/context.ts';
import type { FlagValues } from '../../framework/contract/flag.ts';
import { logRunSummary } from '../../framework/contract/run-summary.ts';
import { saveModel } from '../../framework/models/artifacts.ts';
import { chosenFeatures } from '../features/feature-sets.ts';
import { catchUpDataset } from './catch-up.ts';
import { type Dataset, loadTrainingDataset, type Sample, sampleOf } from './dataset.ts';
import { type Comparison, evaluate } from './evaluate.ts';
import type { trainFlags } from './flags.ts';
import { forecastWith } from './model.ts';
import { describeRun } from './report.ts';
import { artifactFolder } from './stored-models.ts';
import { type TrainedModel, tooFewHours, trainModels } from './train-models.ts';

type Run = Omit<Row<typeof modelRuns>, 'created_at'>;

const MIN_TEST_HOURS = 24;

export async function train(context: Context, location: Location, flags: FlagValues<typeof trainFlags>): Promise<void> {
  const { config, log, warehouse } = context;
  const features = chosenFeatures(config);
  await catchUpDataset(context, location, flags.dryRun);
  log.progress(`Training for ${location.name}`);
  const dataset = await loadTrainingDataset(context, location, features);
  const { hours, splits } = dataset;
  const validationFrom = hours[splits.indexOf('validation')] ?? (hours.at(-1) as Date);
  const trainingSets = HORIZONS.map((horizon) => ({
    horizon,
    validationFrom,
    sample: sampleOf(dataset, horizon, (_, row) => splits[row] !== 'test'),
  }));
  const trained = await trainModels(config, features, trainingSets);
  const outputDir = flags.outputDir && absoluteUri(flags.outputDir);
  const id = runId(location, dataset, trained, [
    features.schemaHash,
    features.version,
    config.features.dataset_version,
    outputDir,
  ]);

  // The error on the training split only shows overfitting, so an even sample of its hours will do.
  const stride = hours.length > 10_000 ? 7 : 1;
  const runs: Run[] = [];
  for (const each of trained) {
    const { horizon, model, importance } = each;
    const test = sampleOf(dataset, horizon, (_, row) => splits[row] === 'test');
    if (test.hours.length < MIN_TEST_HOURS) throw tooFewHours('test', horizon, test.hours.length, MIN_TEST_HOURS);
    const { columns, metrics } = await scores(
      each,
      sampleOf(dataset, horizon, (_, row) => splits[row] === 'train' && row % stride === 0),
      test,
    );
    const key = {
      location_id: location.id,
      feature_version: features.version,
      model_version: id,
      horizon_hour: horizon,
    };
    const folder = artifactFolder(config, key, outputDir);
    const run: Run = {
      ...key,
      ...columns,
      model_run_id: id,
      model_type: config.model.type,
      model_path: `${folder}/model.onnx`,
      artifact_uri: folder,
      artifact_sha256: flags.dryRun ? '' : await saveModel(warehouse.storage, folder, model, importance),
      feature_set_name: features.name,
      training_dataset_version: config.features.dataset_version,
      feature_schema_hash: features.schemaHash,
      data_kind: dataset.dataKind,
    };
    runs.push(run);
    const message = `${horizon} h model: test MAE ${run.mae.toFixed(1)}, persistence ${run.persistence_mae.toFixed(1)}`;
    logRunSummary(log, {
      event: 'model_trained',
      message,
      dryRun: flags.dryRun,
      fields: { horizon, ...run, ...metrics },
    });
  }
  if (!flags.dryRun) await record(context, location, runs);
  context.print(describeRun(runs));
}

type ScoreColumns = Pick<
  Run,
  Extract<
    keyof Run,
    'mape' | 'interval_coverage' | `test_${string}` | `${string}_rows` | `${string}mae${string}` | `${string}rmse`
  >
>;

async function scores(
  { model, sample, validationFrom, validationErrors }: TrainedModel,
  train: Sample,
  test: Sample,
): Promise<{ columns: ScoreColumns; metrics: object }> {
  const onTrain = evaluate(await forecastWith(model, train), train);
  const onTest = evaluate(await forecastWith(model, test), test);
  // Every hour has a current value, so only CAMS can be absent.
  const { persistence, trailing_mean, cams } = onTest.baselines as Record<'persistence' | 'trailing_mean', Comparison> &
    typeof onTest.baselines;
  const columns = {
    mae: onTest.mae,
    rmse: onTest.rmse,
    mape: onTest.mape,
    persistence_mae: persistence.mae,
    persistence_rmse: persistence.rmse,
    trailing_mean_mae: trailing_mean.mae,
    cams_mae: cams?.mae ?? null,
    mae_on_cams_hours: cams?.model_mae ?? null,
    interval_coverage: onTest.coverage,
    train_mae: onTrain.mae,
    validation_mae: validationErrors.mae,
    train_rows: sample.hours.filter((hour) => hour < validationFrom).length,
    validation_rows: sample.hours.filter((hour) => hour >= validationFrom).length,
    test_rows: test.hours.length,
    test_from: test.hours[0] as Date,
    test_to: test.hours.at(-1) as Date,
  };
  const { mae, rmse, mape, bias } = onTrain;
  return {
    columns,
    metrics: { train_metrics: { mae, rmse, mape, bias }, validation_metrics: validationErrors, test_metrics: onTest },
  };
}

/** Made from what the run read and produced, so that training again on the same data records nothing new. */
function runId(
  location: Location,
  dataset: Dataset,
  trained: readonly TrainedModel[],
  labels: readonly unknown[],
): string {
  const lastHour = dataset.hours.at(-1)?.toISOString() ?? '';
  const hash = createHash('sha256').update(JSON.stringify([labels, lastHour, dataset.dataKind]));
  for (const { model, horizon } of trained) hash.update(model.onnx).update(dataset.at[horizon].labels);
  for (const values of dataset.inputs) hash.update(values);
  return `${location.id}-${lastHour.slice(0, 10).replaceAll('-', '')}-${hash.digest('hex').slice(0, 10)}`;
}

async function record({ warehouse, embedded }: Context, location: Location, runs: readonly Run[]): Promise<void> {
  await writeRows({ warehouse, engine: await embedded() }, modelRuns, async (table) => {
    const latest = maxBy(await readTable(table, modelRuns, { location_id: location.id }), (run) =>
      Number(run.created_at),
    );
    // An older run that is trained again becomes the latest; the latest itself stays as it is.
    const createdAt = latest && latest.model_run_id === runs[0]?.model_run_id ? latest.created_at : new Date();
    return runs.map((run) => ({ ...run, created_at: createdAt }));
  });
}
