// Which of the due ensembles have not been run.

import type { Location } from '../../../config/location.ts';
import type { Filter } from '../../../lakehouse/filter.ts';
import type { TableDefinition } from '../../../lakehouse/table-definition.ts';
import { groupBy } from '../../../support/collections.ts';
import { DAY_MS, isIn } from '../../../support/time.ts';
import { citySilver } from '../../../tables/air-quality.ts';
import { arlFiles, trajectoryRuns } from '../../../tables/origin.ts';
import { chosenRange, ownShard } from '../../framework/contract/common-flags.ts';
import type { Context } from '../../framework/contract/context.ts';
import type { FlagValues } from '../../framework/contract/flag.ts';
import { queryTable } from '../../framework/contract/query-table.ts';
import type { runFlags } from './flags.ts';
import { type DueEnsemble, dueEnsembles, hoursOf } from './plan.ts';
import type { Tdump } from './tdump.ts';

const DAYS_A_BATCH = 15;

/** The unit of work of a thread, of a shard and of a commit. */
export interface Batch {
  readonly location: Location;
  readonly direction: Tdump['direction'];
  readonly ensembles: readonly DueEnsemble[];
}

async function hoursIn(
  context: Context,
  definition: TableDefinition,
  filter: Filter,
  condition: string,
): Promise<Set<number>> {
  const rows = await queryTable<{ time: Date }>(
    context,
    definition,
    filter,
    (stored) => `SELECT DISTINCT ${definition.time} AS time FROM ${stored} WHERE ${condition}`,
  );
  return new Set(rows.map(({ time }) => Number(time)));
}

export interface Pending {
  readonly batches: readonly Batch[];
  /** How many due ensembles had been run before. */
  readonly doneCount: number;
}

export async function pendingBatches(
  context: Context,
  flags: FlagValues<typeof runFlags>,
  location: Location,
): Promise<Pending> {
  const { config } = context;
  const range = chosenRange(flags);
  const here = { location_id: location.id };
  const files = await context.warehouse.read(arlFiles, here);
  const threshold = config.hysplit.pm25_trigger_threshold;
  const isOwn = ownShard(flags);
  const batches: Batch[] = [];
  let doneCount = 0;
  for (const direction of files.length > 0 ? (['backward', 'forward'] as const) : []) {
    const hours = hoursOf(config, direction);
    if (hours === 0) continue;
    const polluted =
      hours < 0 && threshold !== null
        ? await hoursIn(context, citySilver, here, `pm25_mean >= ${threshold}`)
        : new Set<number>();
    // A failed run is tried again only when its dates are asked for.
    const done = flags.fullRefresh
      ? new Set()
      : await hoursIn(
          context,
          trajectoryRuns,
          { ...here, direction },
          `model <> 'imported' AND (status <> 'failed' OR ${!range})`,
        );
    const block = (time: number): number => Math.floor(time / DAY_MS / DAYS_A_BATCH);
    const due = dueEnsembles(config, files, hours, polluted).filter(
      ({ time }) => isIn(new Date(time), range ?? {}) && isOwn(block(time)),
    );
    const pending = due.filter(({ time }) => !done.has(time));
    doneCount += due.length - pending.length;
    for (const ensembles of groupBy(pending, ({ time, met }) => `${block(time)} ${met[0]?.arl_path}`).values())
      batches.push({ location, direction, ensembles });
  }
  return { batches, doneCount };
}
