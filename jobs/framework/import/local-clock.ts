import { HOUR_MS } from '../../../support/time.ts';
import type { TimeZone } from '../../../support/time-zone.ts';
import { SetAside } from '../bronze/set-aside.ts';
import type { Stamp } from './csv/stamps.ts';

export type RepeatedHour = 'earlier' | 'later';

/**
 * Turns the stamps of a file's series into instants. When clocks go back and an hour comes twice, a row is the one
 * that lies next to the row before it; failing that, `choice` decides.
 */
export function localClock(zone: TimeZone, choice?: RepeatedHour): (stamp: Stamp, series: string) => number {
  const previous = new Map<string, number>();
  return ({ wallTime, offsetMs }, series) => {
    if (offsetMs !== undefined) return wallTime - offsetMs;
    const candidates = zone.instants(wallTime);
    const follows = (instant: number): boolean => Math.abs(instant - (previous.get(series) ?? Number.NaN)) === HOUR_MS;
    const instant =
      candidates.length < 2
        ? candidates[0]
        : (candidates.find(follows) ?? (choice && candidates[Number(choice === 'later')]));
    if (instant !== undefined) {
      previous.set(series, instant);
      return instant;
    }
    const shown = new Date(wallTime).toISOString().slice(0, 16);
    throw candidates.length === 0
      ? new SetAside('skipped_local_time', `clocks in ${zone.name} skipped ${shown}; check --timezone`)
      : new SetAside('ambiguous_local_time', `${shown} came twice in ${zone.name}; choose with --repeated-hour`);
  };
}
