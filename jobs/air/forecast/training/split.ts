// The training dataset's hours, each with its split.

import { AisError } from '../../../../support/errors.ts';
import type { TimeRange } from '../../../../support/time.ts';
import { masterFeatures, trainingDataset } from '../../../../tables/features.ts';
import type { Context } from '../../../framework/contract/context.ts';
import { runCommand } from '../../../framework/contract/job.ts';
import { adapted } from '../../../framework/table-job/declaration.ts';
import { loadInputs, loadProgress } from '../../../framework/table-job/progress.ts';
import { resultSql } from '../../../framework/table-job/statement.ts';
import type { ChosenFeatures } from '../../features/feature-sets.ts';
import { cutsSql, type Split, trainingDatasetJob } from '../../features/training-dataset.job.ts';
import { keyOf, type Target } from '../../target.ts';
import { columnsOf, type Dataset, withSeries } from '../inputs/dataset.ts';
import type { Column } from '../inputs/read-hours.ts';

export async function loadTrainingDataset(
  context: Context,
  target: Target,
  features: ChosenFeatures,
): Promise<Dataset & { splits: readonly Split[] }> {
  const { dataset_version: version } = context.config.features;
  const filter = { ...keyOf(target), dataset_version: version, feature_set_name: features.name };
  const { sample } = await loadProgress(trainingDatasetJob.declaration, context, target.location.id);
  const column = sample
    ? await resplit(context, target, sample)
    : await columnsOf(context, trainingDataset, filter, ['schema_hash', 'split', ...features.features]);
  const hashes = column('schema_hash');
  const which = `dataset ${version} of feature set ${features.name} for ${target.id}`;
  if (hashes.length === 0) throw new AisError(`There are no rows in ${which}; run "ais import" and "ais build" first.`);
  if (hashes.some((hash) => hash !== features.schemaHash)) {
    throw new AisError(`The rows of ${which} were built with other feature definitions; run "ais build" first.`);
  }
  return {
    ...(await withSeries(context, target, features, column)),
    splits: column('split') as Split[],
  };
}

/** The dataset that its job would make from these hours alone. */
async function resplit(context: Context, target: Target, hour: TimeRange): Promise<Column> {
  const { warehouse, config, log } = context;
  const [master, engine] = await Promise.all([warehouse.load(masterFeatures), context.embedded()]);
  if (!master) return () => [];
  const message = `Training on the dates that ${trainingDatasetJob.name} was given; "ais build" goes back to all of them.`;
  log.info('dataset_range', message, { min_time: hour.from ?? null, max_time: hour.to ?? null });
  const hours = await engine.scan(master, { ...keyOf(target), hour });
  const inputs = { master: hours, cuts: cutsSql(hours) };
  const rows = resultSql(
    await adapted(trainingDatasetJob.declaration, context),
    config,
    inputs,
    {},
    { id: '', at: new Date() },
  );
  return engine.columns(`FROM (${rows}) ORDER BY hour`);
}

/**
 * Hourly builds leave the training dataset behind. One that was given a range by hand stays as it is.
 * Without a `location` it is brought up to date for all, unless one of them needs a word of its own.
 */
export async function catchUpDataset(context: Context, location: string | undefined, dryRun: boolean): Promise<void> {
  const { declaration } = trainingDatasetJob;
  const progress = await loadProgress(declaration, context, location);
  if (!progress.wasFullyBuilt || progress.sample) return;
  if (!(await progress.staleRange(await loadInputs(declaration, context)))) return;
  // After a change to the config or to AIS, the features that it is made from may be out of date too.
  if (progress.hasCurrentDefinition && !dryRun) await runCommand(trainingDatasetJob, context, { location });
  else if (location)
    context.log.warn('old_dataset', `The training dataset of ${location} may be out of date; run "ais build" first.`);
}
