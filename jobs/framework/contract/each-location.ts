import type { Location } from '../../../config/location.ts';
import { AisError } from '../../../support/errors.ts';
import { chosenLocations, type locationFlags } from './common-flags.ts';
import type { Context } from './context.ts';
import type { FlagValues } from './flag.ts';

/** One item's failure fails the job, but only after the others had their turn. Logs name the item in `field`. */
export async function forEachDespiteFailures<T>(
  context: Context,
  field: string,
  items: readonly T[],
  nameOf: (item: T) => string,
  work: (context: Context, item: T) => Promise<unknown>,
): Promise<void> {
  const failed: string[] = [];
  for (const item of items) {
    const log = context.log.with({ [field]: nameOf(item) });
    try {
      await work({ ...context, log }, item);
    } catch (error) {
      if (items.length === 1 || !(error instanceof AisError) || context.signal.aborted) throw error;
      log.error(`${field.replace('_id', '')}_failed`, error.message, { status: 'failed' });
      failed.push(nameOf(item));
    }
  }
  if (failed.length > 0) throw new AisError(`The job failed for ${failed.join(', ')}; the causes are logged above.`);
}

export function forEachLocation(
  context: Context,
  flags: FlagValues<typeof locationFlags>,
  work: (context: Context, location: Location) => Promise<void>,
): Promise<void> {
  return forEachDespiteFailures(context, 'location_id', chosenLocations(context.config, flags), ({ id }) => id, work);
}
