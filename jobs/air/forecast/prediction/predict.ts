import { chunk } from 'es-toolkit/array/chunk';
import { memoize } from 'es-toolkit/function/memoize';
import { messageOf } from '../../../../support/errors.ts';
import { servingFeatures } from '../../../../tables/features.ts';
import type { Step } from '../../../../tables/run-records.ts';
import { chosenLocations, chosenRange, ownLocations } from '../../../framework/contract/common-flags.ts';
import type { Context } from '../../../framework/contract/context.ts';
import { Failures } from '../../../framework/contract/each-location.ts';
import { shareOut } from '../../../framework/workers/share-out.ts';
import { raiseAlerts } from '../../alerts/raise.ts';
import { takesTurns } from '../../cycle/step.ts';
import { cityPm25, keyOf, type Target } from '../../target.ts';
import type { PredictFlags } from '../flags.ts';
import { outgrownTargets } from '../promotion/schedule.ts';
import { predictBatch } from './batch.ts';
import { chooseRows } from './features.ts';
import type { PlannedForecast } from './outcomes.ts';

/** They are read together and share their commits. */
const LOCATIONS_A_BATCH = 100;

/** A hand-run `cycle` says whether its own ingest fetched every source, and keeps no records of its steps. */
export async function predictAll(
  context: Context,
  flags: PredictFlags,
  cycle?: { fetchedAll: boolean },
): Promise<void> {
  const isServed = !flags.baseHour && !chosenRange(flags) && !flags.dryRun && flags.modelStatus === 'production';
  if (!isServed) return forecastAll(context, flags, cycle);
  const targets = ownLocations(chosenLocations(context.config, flags), flags).map(cityPm25);
  // These come last, so that neither a slow webhook nor training holds up a forecast. One location's failure must not stop them.
  const followUp = async (): Promise<void> => {
    await raiseAlerts(context, targets);
    if (flags.autoPromote) await renewOutgrownModels(context, targets, flags);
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

async function renewOutgrownModels(context: Context, targets: readonly Target[], flags: PredictFlags): Promise<void> {
  const outgrown = await outgrownTargets(context, targets);
  if (outgrown.length === 0) return;
  const { retrain } = await import('../promotion/automatic.ts');
  const failures = new Failures('location_id', false);
  const renewed: Target[] = [];
  for (const target of outgrown) {
    if (await failures.attempt(context, target.location.id, (own) => retrain(own, target))) renewed.push(target);
  }
  await predictBatch(context, { planned: renewed.map((target) => ({ target, hasModel: true })), flags }, failures);
  await raiseAlerts(context, renewed);
  failures.throwIfAny();
}

async function forecastAll(context: Context, flags: PredictFlags, cycle?: { fetchedAll: boolean }): Promise<void> {
  const chosen = chosenLocations(context.config, flags);
  const targets = ownLocations(chosen, flags).map(cityPm25);
  const failures = new Failures('location_id', chosen.length === 1);
  const isLive = !flags.baseHour && !chosenRange(flags);
  const predictInBatches = (all: readonly PlannedForecast[]): Promise<void> => {
    // A backfill of one location is large enough by itself.
    const batches = chunk(all, isLive ? LOCATIONS_A_BATCH : 1).map((planned) => ({ planned, flags }));
    const task = { module: new URL('./batch.js', import.meta.url), run: predictBatch, megabytes: 700 };
    return shareOut(context, task, batches, failures, context.config.model.workers);
  };
  if (!isLive || flags.dryRun || !(flags.autoPromote || takesTurns(flags))) {
    await predictInBatches(targets.map((target) => ({ target, hasModel: true })));
    return failures.throwIfAny();
  }

  const [{ autoPromote }, { locationsWithoutForecast, recordOf }, { recordRun }] = await Promise.all([
    import('../promotion/automatic.ts'),
    import('../../cycle/turn.ts'),
    import('../../cycle/record-run.ts'),
  ]);
  const fetchedAll = cycle?.fetchedAll ?? ((await recordOf(context, 'ingest'))?.status ?? 'success') === 'success';
  const newestRows = memoize(async (version: string) =>
    chooseRows(context, await context.warehouse.load(servingFeatures), targets, version, undefined),
  );
  const promotion = {
    fetchedAll,
    dataKindOf: async (target: Target, version: string) => (await newestRows(version)).get(target)?.at(-1)?.data_kind,
  };
  // Only the way to a first forecast is shown to anyone.
  const tracked = cycle ? [] : await locationsWithoutForecast(context);
  const established: PlannedForecast[] = [];
  for (const target of targets.filter(({ location }) => !tracked.includes(location.id))) {
    await failures.attempt(context, target.location.id, async (own) => {
      established.push({
        target,
        hasModel: !flags.autoPromote || (await autoPromote(own, target, promotion)),
      });
    });
  }
  await predictInBatches(established);
  // These come last, so that training their first models holds up no other forecast.
  for (const target of targets.filter(({ location }) => tracked.includes(location.id))) {
    await failures.attempt(context, target.location.id, async (own) => {
      const track = (step: Step, work: () => Promise<void>): Promise<void> =>
        recordRun(own, { step, ...keyOf(target) }, work);
      const hasModel = !flags.autoPromote || (await autoPromote(own, target, { ...promotion, track }));
      const planned = [{ target, hasModel }];
      await track('predict', () => predictBatch(own, { planned, flags }, new Failures('location_id', true)));
    });
  }
  failures.throwIfAny();
}
