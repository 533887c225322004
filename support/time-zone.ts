import { DAY_MS } from './time.ts';

/** Making a format is slow, and hundreds of locations and files share a few zones. */
const formats = new Map<string, Intl.DateTimeFormat>();

function formatIn(timeZone: string): Intl.DateTimeFormat {
  const format = formats.get(timeZone) ?? new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  formats.set(timeZone, format);
  return format;
}

export function isTimeZone(name: string): boolean {
  try {
    // Intl also takes offsets and any letter case, which the SQL engines do not.
    const { timeZone } = formatIn(name).resolvedOptions();
    const differsByCase = timeZone !== name && timeZone.toLowerCase() === name.toLowerCase();
    return /^[A-Z]/.test(name) && !differsByCase;
  } catch {
    return false;
  }
}

/** Converts between instants and a zone's wall clock. Both are milliseconds; a wall time is read as if it were UTC. */
export class TimeZone {
  readonly name: string;
  private readonly format: Intl.DateTimeFormat;
  private readonly offsetByDay = new Map<number, number>();

  constructor(name: string) {
    this.name = name;
    this.format = formatIn(name);
  }

  wallTime(instant: number): number {
    const day = Math.floor(instant / DAY_MS);
    const offset = this.offsetAtStartOf(day);
    return instant + (offset === this.offsetAtStartOf(day + 1) ? offset : this.offsetAt(instant));
  }

  /** The instants at which clocks show `wallTime`, earliest first: none where they skip it, two where they repeat it. */
  instants(wallTime: number): number[] {
    const day = Math.floor(wallTime / DAY_MS);
    const before = this.offsetAtStartOf(day - 1);
    const after = this.offsetAtStartOf(day + 2);
    if (before === after) return [wallTime - before];
    return [wallTime - before, wallTime - after].filter((instant) => this.wallTime(instant) === wallTime);
  }

  // Intl takes microseconds a call, so it is asked once a day of data rather than once a row.
  private offsetAtStartOf(day: number): number {
    const offset = this.offsetByDay.get(day) ?? this.offsetAt(day * DAY_MS);
    this.offsetByDay.set(day, offset);
    return offset;
  }

  private offsetAt(instant: number): number {
    const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d\d):(\d\d)/.exec(this.format.format(instant)) ?? [];
    return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
  }
}
