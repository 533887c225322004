// Which ensembles are due: those whose whole period some meteorology covers. Those not yet run are pending.

import type { Location } from '../../../config/location.ts';
import type { Config } from '../../../config/schema.ts';
import type { Filter } from '../../../lakehouse/filter.ts';
import type { Row, TableDefinition } from '../../../lakehouse/table-definition.ts';
import { groupBy } from '../../../support/collections.ts';
import { withinHalfTurn } from '../../../support/longitude.ts';
import { round } from '../../../support/text.ts';
import { DAY_MS, HOUR_MS, isIn } from '../../../support/time.ts';
import { citySilver } from '../../../tables/air-quality.ts';
import { arlFiles, trajectoryRuns } from '../../../tables/origin.ts';
import { chosenRange, ownShard } from '../../framework/contract/common-flags.ts';
import type { Context } from '../../framework/contract/context.ts';
import type { FlagValues } from '../../framework/contract/flag.ts';
import { queryTable } from '../../framework/contract/query-table.ts';
import type { runFlags } from './flags.ts';
import { MAX_GAP_MS } from './model/meteorology.ts';
import type { Start, Tdump } from './tdump.ts';

const DAYS_A_BATCH = 15;

export type MetFile = Row<typeof arlFiles>;

export interface DueEnsemble {
  readonly time: number;
  readonly scheduled: boolean;
  readonly knownAt: number;
  /** Files of one layout, without a gap. */
  readonly met: readonly MetFile[];
}

export function hoursOf({ hysplit }: Config, direction: Tdump['direction']): number {
  return direction === 'backward' ? -hysplit.backward_hours : hysplit.forward_hours;
}

export function startsAt(
  { hysplit }: Config,
  location: Location,
  direction: Tdump['direction'],
  time: number,
): Start[] {
  const { lat, lon } = hysplit.init_offsets_deg;
  return lat.flatMap((north) =>
    lon.flatMap((east) =>
      hysplit[`${direction}_altitudes_m`].map((height) => ({
        time,
        latitude: round(location.latitude + north, 4),
        longitude: round(withinHalfTurn(location.longitude + east), 4),
        height,
      })),
    ),
  );
}

/** Where several models cover an hour, the one that was published first counts. `polluted` hours are run besides. */
function dueEnsembles(
  config: Config,
  files: readonly MetFile[],
  hours: number,
  polluted: ReadonlySet<number>,
): DueEnsemble[] {
  const due = new Map<number, DueEnsemble>();
  for (const met of unbrokenRuns(files)) {
    const delay = (met[0]?.met_source === 'ERA5' ? config.era5.delay_hours : config.hysplit.met_delay_hours) * HOUR_MS;
    const first = Math.ceil(Number(met[0]?.first_time) / HOUR_MS) * HOUR_MS - Math.min(0, hours) * HOUR_MS;
    const end = Math.max(...met.map(({ last_time }) => Number(last_time)));
    for (let time = first; time + Math.max(0, hours) * HOUR_MS <= end; time += HOUR_MS) {
      const scheduled = config.hysplit.run_hours_utc.includes((time / HOUR_MS) % 24);
      // An hour between two times of the meteorology needs the later one too.
      const newest = Math.min(end, Math.ceil((time + Math.max(0, hours) * HOUR_MS) / MAX_GAP_MS) * MAX_GAP_MS);
      const isFirst = newest + delay < (due.get(time)?.knownAt ?? Number.POSITIVE_INFINITY);
      if ((scheduled || polluted.has(time)) && isFirst)
        due.set(time, { time, scheduled, knownAt: newest + delay, met });
    }
  }
  return [...due.values()].sort((a, b) => a.time - b.time);
}

function unbrokenRuns(files: readonly MetFile[]): MetFile[][] {
  const inOrder = files.toSorted(
    (a, b) => Number(a.first_time) - Number(b.first_time) || Number(a.last_time) - Number(b.last_time),
  );
  return [...groupBy(inOrder, ({ layout }) => layout).values()].flatMap((sameLayout) => {
    const runs: MetFile[][] = [];
    let end = Number.NEGATIVE_INFINITY;
    for (const file of sameLayout) {
      if (Number(file.first_time) > end + MAX_GAP_MS) runs.push([]);
      runs.at(-1)?.push(file);
      end = Math.max(end, Number(file.last_time));
    }
    return runs;
  });
}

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
