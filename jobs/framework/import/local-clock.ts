import { boundedCache } from '../../../support/memoize.ts';
import { HOUR_MS } from '../../../support/time.ts';
import { SetAside } from '../bronze/set-aside.ts';
import type { Stamp } from './csv/stamps.ts';
import type { Zone } from './zones.ts';

export type RepeatedHour = 'earlier' | 'later';

export type Clock = (stamp: Stamp, series: string, zone: Zone) => number;

/**
 * Turns the stamps of a file's series into instants. When clocks go back and an hour comes twice, a row is the one
 * that lies next to the row before it; failing that, `choice` decides.
 */
export function localClock(choice?: RepeatedHour): Clock {
  const previous = boundedCache<string, number>();
  return ({ wallTime, offsetMs }, series, zone) => {
    if (offsetMs !== undefined) return wallTime - offsetMs;
    const candidates = zone.instants(wallTime);
    const instant =
      candidates.length < 2
        ? candidates[0]
        : (nextTo(previous.get(series), candidates) ?? (choice && candidates[Number(choice === 'later')]));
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

/** The nearest within an hour, and of two that are as near the later, since most files run forwards. */
function nextTo(previous: number | undefined, candidates: readonly number[]): number | undefined {
  const distance = (instant: number): number => Math.abs(instant - (previous ?? Number.NaN));
  const near = candidates.filter((instant) => distance(instant) > 0 && distance(instant) <= HOUR_MS);
  return near.sort((a, b) => distance(a) - distance(b) || b - a)[0];
}
