export const MINUTE_MS = 60_000;
export const HOUR_MS = 3_600_000;
export const DAY_MS = 86_400_000;

/** How far another machine's clock may run ahead of ours. */
export const CLOCK_SKEW_MINUTES = 5;

/** Both ends are included, and a missing end is open. */
export interface TimeRange {
  readonly from?: Date | undefined;
  readonly to?: Date | undefined;
}

export interface Period extends TimeRange {
  readonly from: Date;
  readonly to: Date;
}

export function addHours(time: Date, hours: number): Date {
  return new Date(time.getTime() + hours * HOUR_MS);
}

export function startOfHour(time: Date | number): Date {
  return new Date(Math.floor(Number(time) / HOUR_MS) * HOUR_MS);
}

export function addDays(time: Date, days: number): Date {
  return addHours(time, 24 * days);
}

export function startOfDay(time: Date | number): Date {
  return new Date(Math.floor(Number(time) / DAY_MS) * DAY_MS);
}

/** The last millisecond of the day in UTC. */
export function endOfDay(time: Date): Date {
  return new Date(startOfDay(time).getTime() + DAY_MS - 1);
}

/** `2026-05-19` */
export function isoDay(time: Date): string {
  return time.toISOString().slice(0, 10);
}

/** Whole days, from the one of `from` to the one of `to`, in runs of at most `days`. */
export function dayChunks({ from, to }: Period, days: number): Period[] {
  const chunks: Period[] = [];
  for (let first = startOfDay(from); first <= to; first = addDays(first, days)) {
    chunks.push({ from: first, to: endOfDay(earliest(addDays(first, days - 1), to)) });
  }
  return chunks;
}

export function earliest(...times: readonly Date[]): Date {
  return new Date(Math.min(...times.map(Number)));
}

export function latest(...times: readonly Date[]): Date {
  return new Date(Math.max(...times.map(Number)));
}

/** The times that can have been observed. */
export function untilNow(): { readonly to: Date } {
  return { to: new Date(Date.now() + CLOCK_SKEW_MINUTES * MINUTE_MS) };
}

export function isIn(time: Date, { from, to }: TimeRange): boolean {
  return !(from && time < from) && !(to && time > to);
}

export function minutesSince(time: Date, now: Date = new Date()): number {
  return Math.floor((now.getTime() - time.getTime()) / MINUTE_MS);
}

/** `2026-05-19T09:00:00Z` */
export function isoSeconds(time: Date): string {
  return `${time.toISOString().slice(0, 19)}Z`;
}

export function widen({ from, to }: TimeRange, hoursBefore: number, hoursAfter: number): TimeRange {
  return { from: from && addHours(from, -hoursBefore), to: to && addHours(to, hoursAfter) };
}

/** The smallest range that holds all the given ones, or nothing when none is given. */
export function span(ranges: readonly TimeRange[]): TimeRange | undefined {
  if (ranges.length === 0) return undefined;
  return ranges.reduce((a, b) => ({
    from: a.from && b.from && earliest(a.from, b.from),
    to: a.to && b.to && latest(a.to, b.to),
  }));
}

export function describeAge(minutes: number): string {
  const hours = Math.floor(minutes / 60);
  if (hours < 10) return `${minutes} minutes`;
  return hours < 72 ? `${hours} hours` : `${Math.floor(hours / 24)} days`;
}
