import type { Location } from '../../../config/location.ts';
import { chosenLocations, ownLocations } from '../../framework/contract/common-flags.ts';
import type { Context } from '../../framework/contract/context.ts';
import { Failures } from '../../framework/contract/each-location.ts';
import type { FlagValues } from '../../framework/contract/flag.ts';
import { shareOut } from '../../framework/workers/share-out.ts';
import { catchUpDataset } from './catch-up.ts';
import type { trainFlags } from './flags.ts';
import { train } from './train.ts';

type TrainFlags = FlagValues<typeof trainFlags>;

export async function trainAll(context: Context, flags: TrainFlags): Promise<void> {
  const chosen = chosenLocations(context.config, flags);
  const inputs = ownLocations(chosen, flags).map((location) => ({ location, flags }));
  // The locations share the dataset's files, so one run for all rewrites them once.
  if (chosen.length > 1 && !flags.dryRun) await catchUpDataset(context, undefined, false);
  const failures = new Failures('location_id', chosen.length === 1);
  const task = { module: new URL('./train-all.js', import.meta.url), run: trainOne, megabytes: 1000 };
  await shareOut(context, task, inputs, failures, context.config.model.workers);
  failures.throwIfAny();
}

export function trainOne(
  context: Context,
  { location, flags }: { readonly location: Location; readonly flags: TrainFlags },
  failures: Failures,
): Promise<void> {
  return failures.attempt(context, location.id, (own) => train(own, location, flags));
}
