import { memoize } from '../../../../support/memoize.ts';
import { DAY_MS } from '../../../../support/time.ts';
import { SetAside } from '../../bronze/set-aside.ts';

export type DateOrder = 'dmy' | 'mdy';

/** A time as it was written. */
export interface Stamp {
  /** The clock's reading, in milliseconds as if it were UTC. */
  readonly wallTime: number;
  /** Nothing for a local time. */
  readonly offsetMs: number | undefined;
  readonly hasClock: boolean;
  /** Such as EST, where it follows the clock. */
  readonly zoneName?: string | undefined;
  /** Midnight was written as 24:00. */
  readonly endsDay?: boolean;
}

const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
const DATE = String.raw`(\d{1,4}|[a-z]{3,9})[-/. ]+(\d{1,2}|[a-z]{3,9})[-/., ]+(\d{1,4})\.?`;
const CLOCK = String.raw`(\d{1,2})(?:[:h.](\d\d)(?:[:.](\d\d(?:[.,]\d+)?))?|h)? ?(?:([ap])\.?m\.?)?`;
const ZONE = String.raw`(?:(z|utc|gmt)?(?:([+-])(\d\d?):?(\d\d)?)?(?: utc)?|([a-z]{1,3}t|me?s?z))`;
const STAMP = new RegExp(`^${DATE}(?:(?:[t_:]|,? +(?:- |at )?)${CLOCK} ?${ZONE})?$`, 'i');
const EPOCH = /^(1\d{9})(?:(\d{3})(?:\d{3}){0,2}|[.,](\d+))?$/;
/** A spreadsheet counts days from the end of 1899. These run from 1954 to 2064. */
const DAY_NUMBER = /^[2-5]\d{4}([.,]\d+)?$/;
export const SPREADSHEET_EPOCH = Date.UTC(1899, 11, 30);
const EARLIEST_YEAR = 1950;

/** Other spellings, and the one that `STAMP` knows. */
const RESPELLINGS: readonly (readonly [RegExp, string])[] = [
  [/\s+/g, ' '],
  [/^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i, ''],
  [/^(\d{4})(\d\d)(\d\d)[t _]?(\d\d):?(\d\d):?(\d\d)(?=$|[z+-])/i, '$1-$2-$3T$4:$5:$6'],
  [/^(\d{4})-?(\d\d)-?(\d\d)[t _]?(\d\d):?(\d\d)(?=$|[z+-])/i, '$1-$2-$3T$4:$5'],
  [/^(\d{4})(\d\d)(\d\d)[t _]?(\d\d)(?=$|[z+-])/i, '$1-$2-$3T$4'],
  [/^(\d{4})(\d\d)(\d\d)(?=$| )/, '$1-$2-$3'],
  [/^(\d\d?)([a-z]{3})(\d\d)/i, '$1 $2 $3'],
  [/^(\d{4})[年년] ?(\d\d?)[月월] ?(\d\d?)[日일] ?/, '$1-$2-$3 '],
  [/[時时시]? ?$/, ''],
];

/** Reads a file's times. `fileOrder` is asked whether 03/04 is in March or April. */
export function stampReader(fileOrder: () => DateOrder): (cell: string) => Stamp {
  return memoize((cell: string) => {
    const stamp = parseStamp(cell, fileOrder);
    if (!stamp) throw new SetAside('unreadable_time', `"${cell}" is not a time such as 2026-05-19T09:00Z`);
    return stamp;
  });
}

/** For telling what a column holds, before the order of its dates is known. */
export function stampInAnyOrder(cell: string): Stamp | undefined {
  return parseStamp(cell, () => 'dmy') ?? parseStamp(cell, () => 'mdy');
}

export function parseStamp(cell: string, fileOrder: () => DateOrder): Stamp | undefined {
  const [, seconds, milliseconds, fraction = ''] = EPOCH.exec(cell) ?? [];
  // Ten digits from 19 on are a date and an hour: as seconds they would lie in the 2030s.
  if (seconds && !cell.startsWith('19')) {
    const wallTime = Number(seconds + (milliseconds ?? fraction.padEnd(3, '0').slice(0, 3)));
    return { wallTime, offsetMs: 0, hasClock: true };
  }
  if (DAY_NUMBER.test(cell)) {
    const days = Number(cell.replace(',', '.'));
    return { wallTime: SPREADSHEET_EPOCH + spreadsheetMs(days), offsetMs: undefined, hasClock: days % 1 > 0 };
  }
  const parts = STAMP.exec(cell) ?? STAMP.exec(RESPELLINGS.reduce((text, [from, to]) => text.replace(from, to), cell));
  return parts ? stampOf(parts, fileOrder) : undefined;
}

/** A fraction of a day is saved with few digits, so a time within seconds of a whole minute is that minute. */
export function spreadsheetMs(days: number): number {
  const minute = Math.round(days * 1440) * 60_000;
  return Math.abs(days * DAY_MS - minute) < 4500 ? minute : Math.round(days * 86_400) * 1000;
}

function stampOf(parts: RegExpExecArray, fileOrder: () => DateOrder): Stamp | undefined {
  const [, a = '', b = '', c = '', hours, minutes = 0, secondsText = '0', half, ...zone] = parts;
  const [utc, sign, offsetHours, offsetMinutes = 0, zoneName] = zone;
  const yearMonthDay = (): (string | undefined)[] => {
    if (/^\d{4}$/.test(a)) return [a, b, c];
    const isMonthFirst = /[a-z]/i.test(a) || (/^\d/.test(b) && fileOrder() === 'mdy');
    return isMonthFirst ? [c, a, b] : [c, b, a];
  };
  const [yearText = '', monthText = '', dayText = ''] = yearMonthDay();
  const century = Number(yearText) < 70 ? 2000 : 1900;
  const year = Number(yearText) + (yearText.length === 2 ? century : 0);
  const month = /^\d/.test(monthText) ? Number(monthText) - 1 : MONTHS.indexOf(monthText.slice(0, 3).toLowerCase());
  const day = new Date(Date.UTC(year, month, Number(dayText)));
  // Some loggers write midnight as 24:00 AM.
  const isOfTwelve = half && hours !== '24';
  const hour = isOfTwelve ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours ?? 0);
  const seconds = Number(secondsText.replace(',', '.'));
  const clockMs = (hour * 60 + Number(minutes)) * 60_000 + Math.floor(seconds * 1000 + 1e-6);
  const realDay = year >= EARLIEST_YEAR && day.getUTCMonth() === month && day.getUTCDate() === Number(dayText);
  const realClock = clockMs <= DAY_MS && Number(minutes) < 60 && seconds < 60 && !(isOfTwelve && Number(hours) > 12);
  if (!realDay || !realClock || Number(offsetHours) > 14) return undefined;
  const offsetMs = sign ? Number(`${sign}1`) * (Number(offsetHours) * 60 + Number(offsetMinutes)) * 60_000 : undefined;
  return {
    wallTime: day.getTime() + clockMs,
    offsetMs: offsetMs ?? (utc ? 0 : undefined),
    hasClock: hours !== undefined,
    zoneName,
    endsDay: clockMs === DAY_MS,
  };
}
