// Which days a run has to fetch for each location.

import type { Location } from '../../../../config/location.ts';
import { identifier } from '../../../../lakehouse/sql.ts';
import { UsageError } from '../../../../support/errors.ts';
import {
  addDays,
  addHours,
  dayChunks,
  earliest,
  endOfDay,
  isoDay,
  latest,
  type Period,
  untilNow,
} from '../../../../support/time.ts';
import { chosenRange } from '../../contract/common-flags.ts';
import type { Context } from '../../contract/context.ts';
import { queryTable } from '../../contract/query-table.ts';
import type { HourlySource } from './declaration.ts';
import type { SourceFlags } from './flags.ts';

export interface LocationDays {
  readonly location: Location;
  /** The start of each day, oldest first. */
  readonly days: readonly Date[];
}

const RECENT_DAYS = 7;

export async function planDays(
  source: HourlySource,
  context: Context,
  flags: SourceFlags,
  locations: readonly Location[],
): Promise<LocationDays[]> {
  const asked = chosenRange(flags) ?? {};
  const now = new Date();
  const to = endOfDay(earliest(asked.to ?? now, now));
  const follows = flags.mode === 'upsert' && (flags.updateFromDb || !asked.from);
  if (!follows && !asked.from) throw new UsageError(`--mode ${flags.mode} needs --start-date.`);
  if (flags.updateFromDb && !follows) {
    context.log.warn('flag_ignored', `--update-from-db goes with --mode upsert; ${flags.mode} takes the given dates.`);
  }
  const first = source.firstDay(context.config);
  if (!follows && to < first)
    throw new UsageError(`This source has nothing before ${isoDay(first)}; choose later dates.`);
  const last = follows ? await lastHours(source, context, locations) : new Map<string, Date>();
  const whole =
    flags.mode === 'backfill' && !flags.override
      ? await wholeDays(source, context, { from: asked.from ?? to, to })
      : undefined;
  return locations.flatMap((location) => {
    const stored = last.get(location.id);
    const start = stored ? addHours(earliest(stored, now), -(source.overlapHours ?? 0)) : asked.from;
    if (!start) {
      const message = `${location.id} has no rows from this source to go on from, so it is skipped; give --start-date, or run "ais ingest".`;
      context.log.warn('location_skipped', message, { location_id: location.id });
      return [];
    }
    const days = dayChunks({ from: latest(start, first), to }, 1).map(({ from }) => from);
    return { location, days: days.filter((day) => !whole?.has(`${isoDay(day)} ${location.id}`)) };
  });
}

/** A running site finds them all in the last few days, and so does not read its history. */
async function lastHours(
  { source, table }: HourlySource,
  context: Context,
  locations: readonly Location[],
): Promise<Map<string, Date>> {
  const time = table.time ?? '';
  const found = new Map<string, Date>();
  for (const times of [{ ...untilNow(), from: addDays(new Date(), -RECENT_DAYS) }, untilNow()]) {
    const location_id = locations.map(({ id }) => id).filter((id) => !found.has(id));
    const rows = await queryTable<{ id: string; hour: Date }>(
      context,
      table,
      { source, location_id, [time]: times },
      (stored) => `SELECT location_id AS id, max(${identifier(time)}) AS hour FROM ${stored} GROUP BY id`,
    );
    for (const { id, hour } of rows) found.set(id, hour);
  }
  return found;
}

async function wholeDays({ source, table }: HourlySource, context: Context, period: Period): Promise<Set<string>> {
  const time = identifier(table.time ?? '');
  const rows = await queryTable<{ id: string; day: Date }>(
    context,
    table,
    { source, [table.time ?? '']: period },
    (stored) =>
      `SELECT location_id AS id, CAST(${time} AS DATE) AS day FROM ${stored} GROUP BY id, day HAVING count(DISTINCT ${time}) = 24`,
  );
  return new Set(rows.map(({ id, day }) => `${isoDay(day)} ${id}`));
}
