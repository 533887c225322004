import type { Context } from '../../framework/contract/context.ts';
import { runCommand } from '../../framework/contract/job.ts';
import { loadInputs, loadProgress } from '../../framework/table-job/progress.ts';
import { trainingDatasetJob } from '../features/training-dataset.job.ts';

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
