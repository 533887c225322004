import { maxBy } from 'es-toolkit/array/maxBy';
import { AisError } from '../../../../support/errors.ts';
import { modelRegistry, modelRuns } from '../../../../tables/models.ts';
import type { Context } from '../../../framework/contract/context.ts';
import { forEachLocation } from '../../../framework/contract/each-location.ts';
import type { FlagValues } from '../../../framework/contract/flag.ts';
import { changeRegistry, type Registry, refuseUnlessForced } from '../../../framework/models/change-registry.ts';
import { cityPm25, keyOf, type Target } from '../../target.ts';
import type { promoteFlags, registryFlags } from '../flags.ts';
import { type Entry, loadModel, type Run } from '../model/stored.ts';
import { gateFailures } from './gate.ts';
import { checkServable } from './servable.ts';

type PromoteFlags = FlagValues<typeof promoteFlags>;
type RegistryFlags = FlagValues<typeof registryFlags>;

export function promoteAll(context: Context, flags: PromoteFlags): Promise<void> {
  return forEachLocation(context, flags, (own, location) => promote(own, cityPm25(location), flags));
}

export function rollBackAll(context: Context, flags: RegistryFlags): Promise<void> {
  return forEachLocation(context, flags, (own, location) => rollBack(own, cityPm25(location), flags));
}

async function promote(context: Context, target: Target, flags: PromoteFlags): Promise<void> {
  const runs = await chosenRun(context, target, flags);
  await changeRegistry(context, registryOf(target), flags, 'promote', async (state, audit) => {
    const entering = runs.filter((run) => state.find(run)?.status !== 'production');
    const failures = flags.status === 'production' ? await gateFailures(context, target, entering, state.entries) : [];
    refuseUnlessForced(context, runs[0]?.model_run_id ?? '', failures, flags.force);
    return runs.flatMap((run) => state.promote(run, flags.status, { ...audit, forced: flags.force }));
  });
}

function rollBack(context: Context, target: Target, flags: RegistryFlags): Promise<void> {
  const isChosen = ({ horizon_hour }: Entry): boolean => horizon_hour === (flags.horizonHour ?? horizon_hour);
  return changeRegistry(context, registryOf(target), flags, 'rollback', async (state, audit) =>
    state.rollBack(audit, isChosen),
  );
}

async function chosenRun({ warehouse, config }: Context, target: Target, flags: PromoteFlags): Promise<Run[]> {
  const version = config.features.version ?? config.features.set;
  const runs = await warehouse.read(modelRuns, {
    ...keyOf(target),
    ...(version && { feature_version: version }),
  });
  const id = flags.modelRunId ?? maxBy(runs, (run) => Number(run.created_at))?.model_run_id;
  const chosen = runs.filter(
    (run) => run.model_run_id === id && run.horizon_hour === (flags.horizonHour ?? run.horizon_hour),
  );
  if (chosen.length > 0) return chosen;
  const which = `${flags.modelRunId ? ` ${id}` : ''} for ${target.id}${version ? ` with feature version ${version}` : ''}`;
  throw new AisError(`There is no model run${which}; run "ais train", which prints the run's id.`);
}

function registryOf(target: Target): Registry<Entry> {
  return {
    name: target.id,
    slotOf: ({ horizon_hour }) => `${horizon_hour} h`,
    logFields: ({ horizon_hour }) => ({ horizon_hour }),
    table: modelRegistry,
    filter: keyOf(target),
    load: loadModel,
    checkServable: (context, before, after) => checkServable(context, target, before, after),
  };
}
