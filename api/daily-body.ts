import { maxBy } from 'es-toolkit/array/maxBy';
import { minBy } from 'es-toolkit/array/minBy';
import { meanBy } from 'es-toolkit/math/meanBy';
import { groupBy } from '../support/collections.ts';
import { round } from '../support/text.ts';
import { addDays, HOUR_MS, isoDay, startOfHour } from '../support/time.ts';
import { TimeZone } from '../support/time-zone.ts';
import { indexOf } from './hourly-body.ts';
import type { Measured } from './measured.ts';
import type { DailyBody, HourlyBody } from './schemas.ts';

const DAYS = 3;
const LEAST_HOURS = 12;
const CLEANEST = { hours: 3, from: 6, until: 22 };

interface Reading {
  readonly time: string;
  readonly pm25: number;
  readonly alert?: boolean;
}

/** The hours of a curve that are not over. */
export function hoursAhead({ hours }: HourlyBody): HourlyBody['hours'] {
  const now = startOfHour(new Date());
  return hours.filter(({ time }) => new Date(time) >= now);
}

/** A curve that has passed altogether gives the days from its base hour on. */
export function dailyBody(hourly: HourlyBody, timezone: string, measured: Measured): DailyBody {
  const { hours, observed, drivers: _drivers, air_path: _path, ...head } = hourly;
  const zone = new TimeZone(timezone);
  const present = new Date(hoursAhead(hourly).length > 0 ? Date.now() : hourly.base_hour);
  const wallTime = ({ time }: Reading): Date => new Date(zone.wallTime(Date.parse(time)));
  const byDay = groupBy<Reading, string>([...observed, ...hours], (hour) => isoDay(wallTime(hour)));
  const today = new Date(zone.wallTime(Number(present)));
  const days = Array.from({ length: DAYS }, (_, ahead) => isoDay(addDays(today, ahead))).flatMap((date) => {
    const own = byDay.get(date) ?? [];
    const peak = maxBy(own, ({ pm25 }) => pm25);
    if (!peak || own.length < LEAST_HOURS) return [];
    // A reading that is shown as 0 counts with what it lay below that.
    const signed = ({ time, pm25 }: Reading): number =>
      pm25 || Math.min(0, measured(new Date(time), hourly.data_kind) ?? 0);
    const mean = round(Math.max(0, meanBy(own, signed)), 2);
    const left = own.filter(({ time }) => new Date(time) >= startOfHour(present));
    const byDaylight = left.filter((hour) => {
      const clock = wallTime(hour).getUTCHours();
      return clock >= CLEANEST.from && clock < CLEANEST.until;
    });
    return {
      date,
      hour_count: own.length,
      pm25_mean: mean,
      pm25_peak: peak.pm25,
      peak_time: peak.time,
      ...indexOf(mean, hourly.aqi_method),
      alert: left.some(({ alert }) => alert),
      cleanest_hours: cleanestRun(byDaylight).map(({ time, pm25 }) => ({ time, pm25 })),
    };
  });
  return { ...head, timezone, days };
}

/** Late in the day, fewer hours are left than a run has. */
function cleanestRun(hours: readonly Reading[]): readonly Reading[] {
  const length = Math.min(CLEANEST.hours, hours.length);
  const runs = hours
    .map((_, first) => hours.slice(first, first + length))
    .filter(
      (run) => Date.parse(run[length - 1]?.time ?? '') - Date.parse(run[0]?.time ?? '') === (length - 1) * HOUR_MS,
    );
  return minBy(runs, (run) => meanBy(run, ({ pm25 }) => pm25)) ?? [];
}
