import type { Location } from '../../../config/location.ts';
import { maxBy } from '../../../support/collections.ts';
import { AisError } from '../../../support/errors.ts';
import { modelRegistry, modelRuns } from '../../../tables/models.ts';
import type { Context } from '../../framework/contract/context.ts';
import type { FlagValues } from '../../framework/contract/flag.ts';
import { loadModel } from '../../framework/models/artifacts.ts';
import { changeRegistry, type Registry, refuseUnlessForced } from '../../framework/models/change-registry.ts';
import { entryOf, type Pointer, promotion, type Run, rollback } from '../../framework/models/registry.ts';
import type { promoteFlags, registryFlags } from './flags.ts';
import { objectionsTo } from './gate.ts';
import { checkServable } from './servable.ts';

type PromoteFlags = FlagValues<typeof promoteFlags>;
type RegistryFlags = FlagValues<typeof registryFlags>;

export async function promote(context: Context, location: Location, flags: PromoteFlags): Promise<void> {
  const runs = await chosenRun(context, location, flags);
  await changeRegistry(context, registryOf(location), flags, 'promote', async (entries, act) => {
    const entering = runs.filter((run) => entryOf(entries, run, run.model_version)?.status !== 'production');
    const objections = flags.status === 'production' ? await objectionsTo(context, location, entering, entries) : [];
    refuseUnlessForced(context, runs[0]?.model_run_id ?? '', objections, flags.force);
    return runs.flatMap((run) => promotion(entries, run, flags.status, { ...act, forced: flags.force }));
  });
}

export function rollBack(context: Context, location: Location, flags: RegistryFlags): Promise<void> {
  const isChosen = ({ horizon_hour }: Pointer): boolean => horizon_hour === (flags.horizonHour ?? horizon_hour);
  return changeRegistry(context, registryOf(location), flags, 'rollback', async (entries, act) =>
    rollback(entries.filter(isChosen), act),
  );
}

async function chosenRun({ warehouse, config }: Context, location: Location, flags: PromoteFlags): Promise<Run[]> {
  const version = config.features.version ?? config.features.set;
  const runs = await warehouse.read(modelRuns, {
    location_id: location.id,
    ...(version && { feature_version: version }),
  });
  const id = flags.modelRunId ?? maxBy(runs, (run) => run.created_at)?.model_run_id;
  const chosen = runs.filter(
    (run) => run.model_run_id === id && run.horizon_hour === (flags.horizonHour ?? run.horizon_hour),
  );
  if (chosen.length > 0) return chosen;
  const which = `${flags.modelRunId ? ` ${id}` : ''} for ${location.id}${version ? ` with feature version ${version}` : ''}`;
  throw new AisError(`There is no model run${which}; run "ais train", which prints the run's id.`);
}

function registryOf(location: Location): Registry<typeof modelRegistry> {
  return {
    table: modelRegistry,
    filter: { location_id: location.id },
    load: loadModel,
    checkServable: (context, before, after) => checkServable(context, location, before, after),
  };
}
