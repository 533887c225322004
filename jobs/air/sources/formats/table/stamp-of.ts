import { memoize } from '../../../../../support/memoize.ts';
import { DAY_MS, HOUR_MS } from '../../../../../support/time.ts';
import { SetAside } from '../../../../framework/bronze/set-aside.ts';
import type { Line } from '../../../../framework/import/csv/sheet.ts';
import { parseStamp, type Stamp, spreadsheetMs } from '../../../../framework/import/csv/stamps.ts';
import { type OpenFile, stationId as wholeNumber } from '../../../../framework/import/format.ts';
import type { Column } from './header.ts';
import type { TimeColumns } from './time-columns.ts';

const SOME_DAY = '2000-01-01';
/** `01:00 - 02:00`, whose start counts. */
const RANGE = /^(\d\d?:\d\d) ?(?:-|–|to) ?\d\d?:\d\d$/;

/** Puts a row's time together from its columns. */
export function stampOf(file: OpenFile, { date, clock }: TimeColumns): (line: Line) => Stamp {
  const join = (columns: readonly Column[], separator: string): ((line: Line) => string) => {
    const [only, ...others] = columns;
    if (only && others.length === 0) return ({ cells }) => cells[only.index] ?? '';
    return ({ cells }) => columns.map(({ index }) => wholeNumber(cells[index] ?? '').padStart(2, '0')).join(separator);
  };
  const dateText = join(date, '-');
  // Of three columns the first is the year, even where it has two digits.
  const dayOf = (line: Line): Stamp =>
    file.stampIn(date.length > 1 ? dateText(line).replace(/^\d\d-/, '20$&') : dateText(line));
  if (clock.length === 0) return dayOf;

  const clockText = join(clock, ':');
  const hasMinutes = file.sample.some((line) => /^\d{3,4}$/.test(clockText(line)));
  const clockOf = memoize((text: string) => timeOfDay(text, hasMinutes));
  return (line) => {
    const day = dayOf(line);
    const time = clockOf(clockText(line));
    const midnight = Math.floor(day.wallTime / DAY_MS) * DAY_MS;
    return { ...time, wallTime: midnight + time.wallTime, offsetMs: time.offsetMs ?? day.offsetMs };
  };
}

/** As a stamp whose day is the first of 1970. With `hasMinutes`, 100 is one o'clock. */
function timeOfDay(cell: string, hasMinutes: boolean): Stamp {
  const text = cell
    .replaceAll("'", '')
    .replace(RANGE, '$1')
    .replace(/^(\d+)[.,]0+$/, '$1');
  if (/^0?[.,]\d+$/.test(text)) {
    return { wallTime: spreadsheetMs(Number(text.replace(',', '.'))), offsetMs: undefined, hasClock: true };
  }
  const clock = hasMinutes && /^\d+$/.test(text) ? text.padStart(4, '0').replace(/\d\d$/, ':$&') : text;
  const stamp = parseStamp(`${SOME_DAY} ${clock}`, () => 'dmy');
  if (!stamp?.hasClock) throw new SetAside('unreadable_time', `"${cell}" is not a time of day such as 09:00`);
  return { ...stamp, wallTime: stamp.wallTime - Date.parse(SOME_DAY) };
}

/** The stamp of one of a day's hour columns. */
export function atHour(day: Stamp, hour: number): Stamp {
  return { ...day, wallTime: day.wallTime + hour * HOUR_MS, hasClock: true, endsDay: hour * HOUR_MS === DAY_MS };
}
