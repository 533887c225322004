import { once } from '../../../../support/collections.ts';
import { AisError } from '../../../../support/errors.ts';
import { SetAside } from '../../bronze/set-aside.ts';

export type DateOrder = 'dmy' | 'mdy';

/** A time as it was written. */
export interface Stamp {
  /** The clock's reading, in milliseconds as if it were UTC. */
  readonly wallTime: number;
  /** Nothing for a local time. */
  readonly offsetMs: number | undefined;
  readonly hasClock: boolean;
}

const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
const DATE = String.raw`(\d{1,4}|[a-z]{3,9})[-/. ]+(\d{1,2}|[a-z]{3,9})[-/., ]+(\d{1,4})`;
const CLOCK = String.raw`(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)?`;
const ZONE = String.raw`(z|utc|gmt)?(?:([+-])(\d\d?):?(\d\d)?)?`;
const STAMP = new RegExp(`^${DATE}(?:(?:t|,? +)${CLOCK} ?${ZONE})?$`, 'i');
const COMPACT = /^(\d{4})(\d\d)(\d\d)[t ]?(\d\d):?(\d\d)?:?(\d\d)?(?=$|[z+-])/i;
const EPOCH = /^1\d{9}(\d{3})?$/;
const EARLIEST_YEAR = 1950;

/** Reads a file's times. Whether 03/04 is in March or April follows `given`, or else the file's other dates. */
export function stampReader(allCells: () => Iterable<string>, given?: DateOrder): (cell: string) => Stamp {
  const fileOrder = once(() => given ?? orderShownBy(allCells()));
  return (cell) => {
    // Ten digits from 19 on are a date and an hour: as seconds they would lie in the 2030s.
    if (EPOCH.test(cell) && !cell.startsWith('19')) {
      return { wallTime: Number(cell.padEnd(13, '0')), offsetMs: 0, hasClock: true };
    }
    const stamp = parse(cell, fileOrder);
    if (!stamp) throw new SetAside('unreadable_time', `"${cell}" is not a time such as 2026-05-19T09:00Z`);
    return stamp;
  };
}

function parse(cell: string, fileOrder: () => DateOrder): Stamp | undefined {
  const spelled = cell
    .replace(/\s/g, ' ')
    .replace(COMPACT, (_, y, m, d, hour, minute = '00', second = '00') => `${y}-${m}-${d}T${hour}:${minute}:${second}`);
  const [, a, b = '', c = '', hours, minutes = 0, secondsText = '0', half, utc, sign, offsetHours, offsetMinutes = 0] =
    STAMP.exec(spelled) ?? [];
  if (a === undefined) return undefined;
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
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours ?? 0);
  const seconds = Number(secondsText.replace(',', '.'));
  const clockMs = (hour * 60 + Number(minutes)) * 60_000 + Math.floor(seconds * 1000 + 1e-6);
  const realDay = year >= EARLIEST_YEAR && day.getUTCMonth() === month && day.getUTCDate() === Number(dayText);
  const realClock = clockMs <= 86_400_000 && Number(minutes) < 60 && seconds < 60 && !(half && Number(hours) > 12);
  if (!realDay || !realClock || Number(offsetHours) > 14) return undefined;
  const offsetMs = sign ? Number(`${sign}1`) * (Number(offsetHours) * 60 + Number(offsetMinutes)) * 60_000 : undefined;
  return {
    wallTime: day.getTime() + clockMs,
    offsetMs: offsetMs ?? (utc ? 0 : undefined),
    hasClock: hours !== undefined,
  };
}

function orderShownBy(cells: Iterable<string>): DateOrder {
  const shown = new Set<DateOrder>();
  let example = '';
  for (const cell of cells) {
    const [, first, second] = /^(\d\d?)[-/. ]+(\d\d?)[-/. ]/.exec(cell) ?? [];
    if (first !== second) example ||= cell;
    if (Number(first) > 12) shown.add('dmy');
    if (Number(second) > 12) shown.add('mdy');
  }
  const [order = 'dmy'] = shown;
  if (shown.size === 1 || !example) return order;
  throw new AisError(
    `its dates, such as "${example}", could put the day or the month first; say which with --date-order dmy or mdy`,
  );
}
