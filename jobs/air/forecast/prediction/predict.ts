import { chunk } from 'es-toolkit/array/chunk';
import type { Location } from '../../../../config/location.ts';
import { messageOf } from '../../../../support/errors.ts';
import type { Step } from '../../../../tables/run-records.ts';
import { chosenLocations, chosenRange, ownLocations } from '../../../framework/contract/common-flags.ts';
import type { Context } from '../../../framework/contract/context.ts';
import { Failures } from '../../../framework/contract/each-location.ts';
import { shareOut } from '../../../framework/workers/share-out.ts';
import { raiseAlerts } from '../../alerts/raise.ts';
import { takesTurns } from '../../cycle/step.ts';
import type { PredictFlags } from '../flags.ts';
import { outgrownLocations } from '../promotion/schedule.ts';
import { type PlannedForecast, predictBatch } from './batch.ts';

/** They are read together and share their commits. */
const LOCATIONS_A_BATCH = 25;

/** A hand-run `cycle` says whether its own ingest fetched every source, and keeps no records of its steps. */
export async function predictAll(
  context: Context,
  flags: PredictFlags,
  cycle?: { fetchedAll: boolean },
): Promise<void> {
  const isServed = !flags.baseHour && !chosenRange(flags) && !flags.dryRun && flags.modelStatus === 'production';
  if (!isServed) return forecastAll(context, flags, cycle);
  const locations = ownLocations(chosenLocations(context.config, flags), flags);
  // These come last, so that neither a slow webhook nor training holds up a forecast. One location's failure must not stop them.
  const followUp = async (): Promise<void> => {
    await raiseAlerts(context, locations);
    if (flags.autoPromote) await renewOutgrownModels(context, locations, flags);
  };
  try {
    await forecastAll(context, flags, cycle);
  } catch (error) {
    if (!context.signal.aborted)
      await followUp().catch((other) => context.log.error('follow_up_failed', messageOf(other)));
    throw error;
  }
  await followUp();
}

async function renewOutgrownModels(
  context: Context,
  locations: readonly Location[],
  flags: PredictFlags,
): Promise<void> {
  const outgrown = await outgrownLocations(
    context,
    locations.map(({ id }) => id),
  );
  if (outgrown.length === 0) return;
  const { retrain } = await import('../promotion/automatic.ts');
  const failures = new Failures('location_id', false);
  const renewed: Location[] = [];
  for (const location of locations.filter(({ id }) => outgrown.includes(id))) {
    if (await failures.attempt(context, location.id, (own) => retrain(own, location))) renewed.push(location);
  }
  await predictBatch(context, { wanted: renewed.map((location) => ({ location, hasModel: true })), flags }, failures);
  await raiseAlerts(context, renewed);
  failures.throwIfAny();
}

async function forecastAll(context: Context, flags: PredictFlags, cycle?: { fetchedAll: boolean }): Promise<void> {
  const chosen = chosenLocations(context.config, flags);
  const locations = ownLocations(chosen, flags);
  const failures = new Failures('location_id', chosen.length === 1);
  const isLive = !flags.baseHour && !chosenRange(flags);
  const predictInBatches = (all: readonly PlannedForecast[]): Promise<void> => {
    // A backfill of one location is large enough by itself.
    const batches = chunk(all, isLive ? LOCATIONS_A_BATCH : 1).map((wanted) => ({ wanted, flags }));
    const task = { module: new URL('./batch.js', import.meta.url), run: predictBatch, megabytes: 700 };
    return shareOut(context, task, batches, failures, context.config.model.workers);
  };
  if (!isLive || flags.dryRun || !(flags.autoPromote || takesTurns(flags))) {
    await predictInBatches(locations.map((location) => ({ location, hasModel: true })));
    return failures.throwIfAny();
  }

  const [{ autoPromote }, { locationsWithoutForecast, recordOf }, { recordRun }] = await Promise.all([
    import('../promotion/automatic.ts'),
    import('../../cycle/turn.ts'),
    import('../../cycle/record-run.ts'),
  ]);
  const fetchedAll = cycle?.fetchedAll ?? ((await recordOf(context, 'ingest'))?.status ?? 'success') === 'success';
  // Only the way to a first forecast is shown to anyone.
  const tracked = cycle ? [] : await locationsWithoutForecast(context);
  const established: PlannedForecast[] = [];
  for (const location of locations.filter(({ id }) => !tracked.includes(id))) {
    await failures.attempt(context, location.id, async (own) => {
      established.push({
        location,
        hasModel: !flags.autoPromote || (await autoPromote(own, location, { fetchedAll })),
      });
    });
  }
  await predictInBatches(established);
  // These come last, so that training their first models holds up no other forecast.
  for (const location of locations.filter(({ id }) => tracked.includes(id))) {
    await failures.attempt(context, location.id, async (own) => {
      const track = (step: Step, work: () => Promise<void>): Promise<void> =>
        recordRun(own, { step, location_id: location.id }, work);
      const hasModel = !flags.autoPromote || (await autoPromote(own, location, { fetchedAll, track }));
      const wanted = [{ location, hasModel }];
      await track('predict', () => predictBatch(own, { wanted, flags }, new Failures('location_id', true)));
    });
  }
  failures.throwIfAny();
}
