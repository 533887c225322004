import type { Location } from '../../../config/location.ts';
import type { Context } from '../../framework/contract/context.ts';
import { runCommand } from '../../framework/contract/job.ts';
import { loadInputs, loadProgress } from '../../framework/table-job/progress.ts';
import { trainingDatasetJob } from '../features/training-dataset.job.ts';

/** Hourly builds leave the training dataset behind. One that was given a range by hand stays as it is. */
export async function catchUpDataset(context: Context, { id }: Location, dryRun: boolean): Promise<void> {
  const { declaration } = trainingDatasetJob;
  const progress = await loadProgress(declaration, context, id);
  if (!progress.wasFullyBuilt || progress.sample) return;
  if (!(await progress.staleRange(await loadInputs(declaration, context)))) return;
  // After a change to the config or to AIS, the features that it is made from may be out of date too.
  if (progress.hasCurrentDefinition && !dryRun) await runCommand(trainingDatasetJob, context, { location: id });
  else context.log.warn('old_dataset', `The training dataset of ${id} may be out of date; run "ais build" first.`);
}
