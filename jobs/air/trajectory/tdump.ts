// HYSPLIT's text format for trajectories.
import { HOUR_MS } from '../../../support/time.ts';
import { BadFile, corruptFile } from '../../framework/files/bad-file.ts';
import { fullYear } from './arl/read.ts';

export interface Start {
  readonly time: number;
  readonly latitude: number;
  readonly longitude: number;
  /** Metres above the ground. */
  readonly height: number;
}

export interface Point extends Start {
  /** Hours since the start; negative on a backward path. */
  readonly age: number;
  readonly pressure: number | undefined;
  readonly forecastHour?: number;
}

export interface Tdump {
  readonly sources: readonly { readonly name: string; readonly time: number }[];
  readonly direction: 'forward' | 'backward';
  readonly verticalMotion: string;
  readonly starts: readonly Start[];
  /** The points of each start. */
  readonly paths: readonly (readonly Point[])[];
}

const FIXED_FIELDS = 12;
/** Enough characters for any two rows. */
const LONGEST_LINES = 2000;

export const isTdump = (start: Buffer): boolean =>
  /^(\xef\xbb\xbf)? *\d+( +\d)? *\r?\n *[A-Za-z]\S* +\d+ +\d+ +\d+ +\d+ +\d+ *\r?\n/.test(start.toString('latin1'));

function timeOf([year = 0, month = 0, day, hour, minute = 0]: readonly number[]): number {
  return Date.UTC(fullYear(year), month - 1, day, hour, minute);
}

/** In the oldest version fields may touch, as in `40.000-120.000`. */
function numbersIn(text: string): number[] {
  const numbers = (text.match(/\S(?:[^\s-]|(?<!\d)-)*/g) ?? []).map(Number);
  if (!numbers.every(Number.isFinite)) throw corruptFile('a field is not a number');
  return numbers;
}

const [SPACE, MINUS, POINT, ZERO, NINE] = [0x20, 0x2d, 0x2e, 0x30, 0x39];
/** Whole numbers of up to this many digits are exact, and so one division gives what `Number` would. */
const MOST_DIGITS = 15;
const NARROWEST_FIELD = 6;
const POWERS_OF_TEN = Array.from({ length: MOST_DIGITS + 1 }, (_, power) => Number(`1e${power}`));

/** Like `numbersIn`, several times as fast as it makes no strings. Nothing unless all are plain decimals in HYSPLIT's columns. */
function plainNumbersIn(text: string, start: number): Float64Array | undefined {
  const numbers = new Float64Array(Math.ceil(text.length / NARROWEST_FIELD));
  let count = 0;
  for (let at = start; at < text.length; at++) {
    let code = text.charCodeAt(at);
    if (code <= SPACE) continue;
    const sign = code === MINUS ? -1 : 1;
    if (sign < 0) code = text.charCodeAt(++at);
    let whole = 0;
    let digits = 0;
    let pointAfter = -1;
    for (; code > SPACE; code = text.charCodeAt(++at)) {
      if (code === POINT && pointAfter < 0) pointAfter = digits;
      else if (code < ZERO || code > NINE || ++digits > MOST_DIGITS) return undefined;
      else whole = 10 * whole + code - ZERO;
    }
    if (digits === 0 || count === numbers.length) return undefined;
    numbers[count++] = (sign * whole) / (POWERS_OF_TEN[pointAfter < 0 ? 0 : digits - pointAfter] as number);
  }
  return numbers.subarray(0, count);
}

/** All three versions. Rows may wrap over lines, and paths take turns. */
export function parseTdump(text: string): Tdump {
  let next = 0;
  const take = (count: number): string[] => {
    const lines: string[] = [];
    do {
      const end = text.indexOf('\n', next);
      if (!(count >= 1 && end >= 0)) throw corruptFile('its header is incomplete');
      lines.push(text.slice(next, end).replace(/\r$/, ''));
      next = end + 1;
    } while (lines.length < count);
    return lines;
  };
  const sources = take(Number.parseInt(take(1).join(), 10)).map((line) => {
    const [name = '', ...date] = line.trim().split(/\s+/);
    return { name, time: timeOf(date.slice(0, 4).map(Number)) };
  });
  const [, count, direction = '', verticalMotion = ''] =
    /^\s*(\d+)\s*(FORWARD|BACKWARD)\s*(\w*)/.exec(take(1).join()) ?? [];
  if (!count) throw new BadFile('it is not a tdump; check the file');
  const starts = take(Number(count)).map((line): Start => {
    const numbers = numbersIn(line);
    const [latitude = 0, longitude = 0, height = 0] = numbers.slice(-3);
    if (numbers.length < 7) throw corruptFile('a start is incomplete');
    return { time: timeOf(numbers.slice(0, -3)), latitude, longitude, height };
  });
  const [, extras, names = ''] = /^\s*(\d+)\s*(.*)/.exec(take(1).join()) ?? [];
  const width = FIXED_FIELDS + Number(extras);
  const body = text.slice(next);
  const numbers = plainNumbersIn(text, next) ?? Float64Array.from(numbersIn(body));
  // Without a line end, only its length shows that the last number is whole.
  const [last = '', ...before] = body.slice(-LONGEST_LINES).split(/\r?\n/).reverse();
  if (numbers.length % width !== 0 || (last.trim() !== '' && last.length !== before[0]?.length))
    throw corruptFile('its last row is incomplete');
  const paths = starts.map((): Point[] => []);
  const hasPressure = names.startsWith('PRESSURE') && width > FIXED_FIELDS;
  for (let at = 0; at < numbers.length; at += width) {
    const field = (index: number): number => numbers[at + index] ?? 0;
    const path = field(0);
    const time = Date.UTC(fullYear(field(2)), field(3) - 1, field(4), field(5), field(6));
    const latitude = field(9);
    const points = paths[path - 1];
    if (!points || Math.abs(latitude) > 90 || !(Math.abs(time - (starts[path - 1]?.time ?? 0)) < 1e4 * HOUR_MS))
      throw corruptFile(`row ${at / width + 1} belongs to no path`);
    points.push({
      time,
      age: field(8),
      latitude,
      longitude: field(10),
      height: field(11),
      forecastHour: field(7),
      pressure: hasPressure ? field(12) : undefined,
    });
  }
  return { sources, direction: direction.toLowerCase() as Tdump['direction'], verticalMotion, starts, paths };
}
