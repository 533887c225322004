import type { Location } from '../../../config/location.ts';
import { AisError } from '../../../support/errors.ts';
import { chosenLocations, type locationFlags } from './common-flags.ts';
import type { Context } from './context.ts';
import type { FlagValues } from './flag.ts';

/** One item's failure fails the job, but only after the others had their turn. Logs name the item in `field`. */
export class Failures {
  readonly names: string[] = [];
  private readonly field: string;
  private readonly isAlone: boolean;

  /** The failure of an item that `isAlone` is the job's own. */
  constructor(field: string, isAlone: boolean) {
    this.field = field;
    this.isAlone = isAlone;
  }

  /** Nothing when it failed. */
  async attempt<T>(context: Context, name: string, work: (context: Context) => Promise<T>): Promise<T | undefined> {
    const log = context.log.with({ [this.field]: name });
    try {
      return await work({ ...context, log });
    } catch (error) {
      if (this.isAlone || !(error instanceof AisError) || context.signal.aborted) throw error;
      log.error(`${this.field.replace('_id', '')}_failed`, error.message, { status: 'failed' });
      this.names.push(name);
      return undefined;
    }
  }

  throwIfAny(): void {
    if (this.names.length > 0)
      throw new AisError(`The job failed for ${this.names.join(', ')}; the causes are logged above.`);
  }
}

export async function forEachDespiteFailures<T>(
  context: Context,
  field: string,
  items: readonly T[],
  nameOf: (item: T) => string,
  work: (context: Context, item: T) => Promise<unknown>,
): Promise<void> {
  const failures = new Failures(field, items.length === 1);
  for (const item of items) await failures.attempt(context, nameOf(item), (own) => work(own, item));
  failures.throwIfAny();
}

export function forEachLocation(
  context: Context,
  flags: FlagValues<typeof locationFlags>,
  work: (context: Context, location: Location) => Promise<void>,
): Promise<void> {
  return forEachDespiteFailures(context, 'location_id', chosenLocations(context.config, flags), ({ id }) => id, work);
}
