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

/** All three versions. Rows may wrap over lines, and paths take turns. */
export function parseTdump(text: string): Tdump {
  const lines = text.split(/\r?\n/);
  let next = 0;
  const take = (count: number): string[] => {
    if (!(count >= 1 && next + count < lines.length)) throw corruptFile('its header is incomplete');
    next += count;
    return lines.slice(next - count, next);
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
  const numbers = numbersIn(lines.slice(next).join(' '));
  // Without a line end, only its length shows that the last number is whole.
  const [last = '', ...before] = lines.slice(next).reverse();
  if (numbers.length % width !== 0 || (last.trim() !== '' && last.length !== before[0]?.length))
    throw corruptFile('its last row is incomplete');
  const paths = starts.map((): Point[] => []);
  for (let at = 0; at < numbers.length; at += width) {
    const path = numbers[at] ?? 0;
    const time = timeOf(numbers.slice(at + 2, at + 7));
    const [forecastHour, age = 0, latitude = 0, longitude = 0, height = 0, first] = numbers.slice(at + 7, at + width);
    const points = paths[path - 1];
    if (!points || Math.abs(latitude) > 90 || !(Math.abs(time - (starts[path - 1]?.time ?? 0)) < 1e4 * HOUR_MS))
      throw corruptFile(`row ${at / width + 1} belongs to no path`);
    points.push({
      time,
      age,
      latitude,
      longitude,
      height,
      forecastHour,
      pressure: names.startsWith('PRESSURE') ? first : undefined,
    });
  }
  return { sources, direction: direction.toLowerCase() as Tdump['direction'], verticalMotion, starts, paths };
}

export function formatTdump({ sources, direction, verticalMotion, starts, paths }: Tdump): string {
  const whole = (...values: number[]): string => values.map((value) => String(value).padStart(6)).join('');
  const fixed = (value: number, width: number, decimals: number): string => value.toFixed(decimals).padStart(width);
  const place = ({ latitude, longitude, height }: Start, width: number): string =>
    fixed(latitude, 9, 3) + fixed(longitude, 9, 3) + fixed(height, width, 1);
  const dateOf = (time: number): number[] => {
    const date = new Date(time);
    return [
      date.getUTCFullYear() % 100,
      date.getUTCMonth() + 1,
      date.getUTCDate(),
      date.getUTCHours(),
      date.getUTCMinutes(),
    ];
  };
  const lines = [
    whole(sources.length, 1),
    ...sources.map(({ name, time }) => name.padEnd(4).padStart(8) + whole(...dateOf(time).slice(0, 4), 0)),
    `${whole(starts.length)} ${direction.toUpperCase().padEnd(8)} ${verticalMotion.padEnd(8)}`,
    ...starts.map((start) => whole(...dateOf(start.time).slice(0, 4)) + place(start, 8)),
    `${whole(1)} PRESSURE`,
  ];
  const stamps = new Map<number, string>();
  for (let index = 0; paths.some((points) => index < points.length); index++) {
    for (const [number, { [index]: point }] of paths.entries()) {
      if (!point) continue;
      if (!stamps.has(point.time)) stamps.set(point.time, whole(...dateOf(point.time)));
      lines.push(
        whole(number + 1, 1) +
          stamps.get(point.time) +
          whole(point.forecastHour ?? 0) +
          fixed(point.age, 8, 1) +
          place(point, 9) +
          fixed(point.pressure ?? 0, 9, 1),
      );
    }
  }
  return `${lines.join('\n')}\n`;
}
