import { createHash } from 'node:crypto';
import { maxBy } from 'es-toolkit/array/maxBy';
import { absoluteUri } from '../../../../config/load.ts';
import type { Row } from '../../../../lakehouse/table-definition.ts';
import { readTable } from '../../../../lakehouse/warehouse.ts';
import { writeRows } from '../../../../lakehouse/write-rows.ts';
import { addHours } from '../../../../support/time.ts';
import { HORIZONS, LONGEST_HORIZON } from '../../../../tables/horizons.ts';
import { modelRuns } from '../../../../tables/models.ts';
import { chosenLocations, ownLocations } from '../../../framework/contract/common-flags.ts';
import type { Context } from '../../../framework/contract/context.ts';
import { Failures } from '../../../framework/contract/each-location.ts';
import type { FlagValues } from '../../../framework/contract/flag.ts';
import { logRunSummary } from '../../../framework/contract/run-summary.ts';
import { saveModel } from '../../../framework/models/artifacts.ts';
import { shareOut } from '../../../framework/workers/share-out.ts';
import { chosenFeatures } from '../../features/feature-sets.ts';
import { cityPm25, keyOf, type Target } from '../../target.ts';
import type { trainFlags } from '../flags.ts';
import type { Dataset } from '../inputs/dataset.ts';
import { CURVE_FORMAT, type CurveModel } from '../model/model.ts';
import { artifactFolder } from '../model/stored.ts';
import { checkHistory, trainModel } from './fit.ts';
import { describeRun, scoring } from './metrics.ts';
import { forCurves } from './recipe.ts';
import { catchUpDataset, loadTrainingDataset } from './split.ts';

type TrainFlags = FlagValues<typeof trainFlags>;

export async function trainAll(context: Context, flags: TrainFlags): Promise<void> {
  const chosen = chosenLocations(context.config, flags);
  const inputs = ownLocations(chosen, flags).map((location) => ({ target: cityPm25(location), flags }));
  // The locations share the dataset's files, so one run for all rewrites them once.
  if (chosen.length > 1 && !flags.dryRun) await catchUpDataset(context, undefined, false);
  const failures = new Failures('location_id', chosen.length === 1);
  const task = { module: new URL('./train.js', import.meta.url), run: trainOne, megabytes: 1000 };
  await shareOut(context, task, inputs, failures, context.config.model.workers);
  failures.throwIfAny();
}

export function trainOne(
  context: Context,
  { target, flags }: { readonly target: Target; readonly flags: TrainFlags },
  failures: Failures,
): Promise<void> {
  return failures.attempt(context, target.location.id, (own) => train(own, target, flags));
}

type Run = Omit<Row<typeof modelRuns>, 'created_at'>;

async function train(context: Context, target: Target, flags: TrainFlags): Promise<void> {
  const { config, log, warehouse } = context;
  const features = chosenFeatures(config);
  await catchUpDataset(context, target.location.id, flags.dryRun);
  log.progress(`Training for ${target.location.name}`);
  const dataset = await loadTrainingDataset(context, target, forCurves(features));
  const { hours, splits } = dataset;
  // The last hours have no outcome yet, so the dataset leaves them out.
  checkHistory(dataset, addHours(hours.at(-1) as Date, LONGEST_HORIZON));
  const firstTestRow = splits.includes('test') ? splits.indexOf('test') : hours.length;
  const trained = await trainModel(config, features, dataset, hours[firstTestRow] ?? (hours.at(-1) as Date));
  const { model, importance } = trained;
  const outputDir = flags.outputDir && absoluteUri(flags.outputDir);
  const id = runId(target, dataset, model, [
    features.schemaHash,
    features.version,
    config.features.dataset_version,
    outputDir,
  ]);
  const scoresAt = await scoring(trained, dataset, firstTestRow, target.alertLevel);

  const key = { ...keyOf(target), feature_version: features.version, model_version: id };
  const folder = artifactFolder(config, key, outputDir);
  const scores = HORIZONS.map((horizon) => ({ horizon, ...scoresAt(horizon) }));
  const checksum = flags.dryRun ? '' : await saveModel(warehouse.storage, folder, model, importance, CURVE_FORMAT);

  // The model has a row for each horizon, so that one can be promoted or rolled back alone.
  const runs: Run[] = [];
  for (const { horizon, columns, metrics } of scores) {
    const run: Run = {
      ...key,
      ...columns,
      horizon_hour: horizon,
      model_run_id: id,
      model_type: config.model.type,
      model_path: `${folder}/model.onnx`,
      artifact_uri: folder,
      artifact_sha256: checksum,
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
  if (!flags.dryRun) await record(context, target, runs);
  context.print(describeRun(runs));
}

/** Made from what the run read and produced, so that training again on the same data records nothing new. */
function runId(target: Target, dataset: Dataset, { onnx }: CurveModel, labels: readonly unknown[]): string {
  const lastHour = dataset.hours.at(-1)?.toISOString() ?? '';
  const hash = createHash('sha256').update(JSON.stringify([labels, lastHour, dataset.dataKind]));
  const { city, weather, air } = dataset.series;
  for (const values of [onnx, city.values, ...weather.values, ...air.values, ...dataset.features.values()])
    hash.update(values);
  return `${target.id}-${lastHour.slice(0, 10).replaceAll('-', '')}-${hash.digest('hex').slice(0, 10)}`;
}

async function record({ warehouse, embedded }: Context, target: Target, runs: readonly Run[]): Promise<void> {
  await writeRows({ warehouse, engine: await embedded() }, modelRuns, async (table) => {
    const latest = maxBy(await readTable(table, modelRuns, keyOf(target)), (run) => Number(run.created_at));
    // An older run that is trained again becomes the latest; the latest itself stays as it is.
    const createdAt = latest && latest.model_run_id === runs[0]?.model_run_id ? latest.created_at : new Date();
    return runs.map((run) => ({ ...run, created_at: createdAt }));
  });
}
