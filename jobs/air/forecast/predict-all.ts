import { chunk } from 'es-toolkit/array/chunk';
import { messageOf } from '../../../support/errors.ts';
import type { Step } from '../../../tables/run-records.ts';
import { chosenLocations, chosenRange, ownLocations } from '../../framework/contract/common-flags.ts';
import type { Context } from '../../framework/contract/context.ts';
import { Failures } from '../../framework/contract/each-location.ts';
import { shareOut } from '../../framework/workers/share-out.ts';
import { raiseAlerts } from '../alerts/raise.ts';
import { takesTurns } from '../cycle/step.ts';
import type { PredictFlags } from './flags.ts';
import { predictBatch, type Wanted } from './predict.ts';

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
  // Alerts come last, so that a slow webhook holds up no forecast. After a failure too, as messages may be pending.
  const locations = ownLocations(chosenLocations(context.config, flags), flags);
  try {
    await forecastAll(context, flags, cycle);
  } catch (error) {
    if (!context.signal.aborted)
      await raiseAlerts(context, locations).catch((other) => context.log.error('alerts_failed', messageOf(other)));
    throw error;
  }
  await raiseAlerts(context, locations);
}

async function forecastAll(context: Context, flags: PredictFlags, cycle?: { fetchedAll: boolean }): Promise<void> {
  const chosen = chosenLocations(context.config, flags);
  const locations = ownLocations(chosen, flags);
  const failures = new Failures('location_id', chosen.length === 1);
  const isLive = !flags.baseHour && !chosenRange(flags);
  const predictInBatches = (all: readonly Wanted[]): Promise<void> => {
    // A backfill of one location is large enough by itself.
    const batches = chunk(all, isLive ? LOCATIONS_A_BATCH : 1).map((wanted) => ({ wanted, flags }));
    const task = { module: new URL('./predict.js', import.meta.url), run: predictBatch, megabytes: 700 };
    return shareOut(context, task, batches, failures, context.config.model.workers);
  };
  if (!isLive || flags.dryRun || !(flags.autoPromote || takesTurns(flags))) {
    await predictInBatches(locations.map((location) => ({ location, hasModel: true })));
    return failures.throwIfAny();
  }

  const [{ autoPromote }, { locationsWithoutForecast, recordOf }, { recordRun }] = await Promise.all([
    import('./auto-promote.ts'),
    import('../cycle/turn.ts'),
    import('../cycle/record-run.ts'),
  ]);
  const fetchedAll = cycle?.fetchedAll ?? ((await recordOf(context, 'ingest'))?.status ?? 'success') === 'success';
  // Only the way to a first forecast is shown to anyone.
  const tracked = cycle ? [] : await locationsWithoutForecast(context);
  const established: Wanted[] = [];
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
