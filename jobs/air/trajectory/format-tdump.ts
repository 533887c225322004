import type { Start, Tdump } from './tdump.ts';

const [LINE_END, SPACE, MINUS, POINT, ZERO] = [0x0a, 0x20, 0x2d, 0x2e, 0x30];
const ROW_BYTES = 93;
const SCALES = [1, 10, 100, 1000];

/** As `toFixed` rounds. Multiplying can turn a value that is just under a half into one. */
function digitsOf(value: number, decimals: number): number {
  const scale = SCALES[decimals] as number;
  const nearest = Math.round(value * scale);
  return nearest - value * scale === 0.5 ? Math.round(Number(value.toFixed(decimals)) * scale) : nearest;
}

/** Right-aligned numbers, written digit by digit: making strings of them took as long as computing the paths. */
class FixedWidthText {
  private readonly bytes: Buffer;
  private length = 0;

  constructor(mostBytes: number) {
    this.bytes = Buffer.alloc(mostBytes, SPACE);
  }

  number(value: number, width: number, decimals = 0): void {
    const { bytes } = this;
    this.length += width;
    let at = this.length;
    let rest = digitsOf(Math.abs(value), decimals) | 0;
    for (let digit = 0; digit <= decimals || rest > 0; digit++) {
      if (digit === decimals && decimals > 0) bytes[--at] = POINT;
      bytes[--at] = ZERO + (rest % 10);
      rest = (rest / 10) | 0;
    }
    if (value < 0) bytes[at - 1] = MINUS;
  }

  wholeNumbers(values: readonly number[]): void {
    for (const value of values) this.number(value, 6);
  }

  place({ latitude, longitude, height }: Start, heightWidth: number): void {
    this.number(latitude, 9, 3);
    this.number(longitude, 9, 3);
    this.number(height, heightWidth, 1);
  }

  words(text: string): void {
    this.length += this.bytes.write(text, this.length);
  }

  endLine(): void {
    this.bytes[this.length++] = LINE_END;
  }

  toString(): string {
    return this.bytes.toString('utf8', 0, this.length);
  }
}

/** Year of the century, month, day, hour and minute. */
function dateOf(time: number): number[] {
  const date = new Date(time);
  return [
    date.getUTCFullYear() % 100,
    date.getUTCMonth() + 1,
    date.getUTCDate(),
    date.getUTCHours(),
    date.getUTCMinutes(),
  ];
}

export function formatTdump({ sources, direction, verticalMotion, starts, paths }: Tdump): string {
  const lines = paths.reduce((sum, { length }) => sum + length, 3 + sources.length + starts.length);
  const text = new FixedWidthText(lines * ROW_BYTES);
  text.wholeNumbers([sources.length, 1]);
  text.endLine();
  for (const { name, time } of sources) {
    text.words(name.padEnd(4).padStart(8));
    text.wholeNumbers([...dateOf(time).slice(0, 4), 0]);
    text.endLine();
  }
  text.wholeNumbers([starts.length]);
  text.words(` ${direction.toUpperCase().padEnd(8)} ${verticalMotion.padEnd(8)}\n`);
  for (const start of starts) {
    text.wholeNumbers(dateOf(start.time).slice(0, 4));
    text.place(start, 8);
    text.endLine();
  }
  text.wholeNumbers([1]);
  text.words(' PRESSURE\n');

  let dated = { time: Number.NaN, date: dateOf(0) };
  for (let index = 0; paths.some((points) => index < points.length); index++) {
    for (const [number, { [index]: point }] of paths.entries()) {
      if (!point) continue;
      if (point.time !== dated.time) dated = { time: point.time, date: dateOf(point.time) };
      text.wholeNumbers([number + 1, 1]);
      text.wholeNumbers(dated.date);
      text.number(point.forecastHour ?? 0, 6);
      text.number(point.age, 8, 1);
      text.place(point, 9);
      text.number(point.pressure ?? 0, 9, 1);
      text.endLine();
    }
  }
  return text.toString();
}
