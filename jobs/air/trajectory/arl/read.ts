import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { BadFile, corruptFile } from '../../../framework/files/bad-file.ts';
import { type Grid, gridOf } from './grid.ts';
import { checksumOf, Field } from './packing.ts';

const LABEL_BYTES = 50;
export const HEADER_BYTES = 108;
export const COORDINATES = { sigma: 1, pressure: 2, hybrid: 4 } as const;

interface Level {
  readonly height: number;
  readonly variables: readonly { readonly name: string; readonly checksum: number }[];
}

export const isArl = (start: Buffer): boolean => start.toString('latin1', 14, 18) === 'INDX';

/** Two digits stand for 1940 to 2039, as in HYSPLIT. */
export function fullYear(year: number): number {
  if (year >= 100) return year;
  return year + (year < 40 ? 2000 : 1900);
}

/** Fields touch, so they are cut by width. */
function cut(text: string, start: number, widths: readonly number[]): number[] {
  let at = start;
  return widths.map((width) => {
    at += width;
    return Number(text.slice(at - width, at).trim() || Number.NaN);
  });
}

/** A meteorology file: for each time an index, then a record for each level and variable. Level 0 is the ground. */
export class ArlFile {
  readonly path: string;
  readonly source: string;
  readonly grid: Grid;
  readonly levels: readonly Level[];
  /** Equal for files that a run can pass between. */
  readonly layout: string;
  readonly times: readonly number[];
  private readonly coordinate: number;
  private readonly topPressure: number;
  private readonly recordBytes: number;
  private readonly indexRecords: number;
  private readonly timeBytes: number;

  constructor(path: string) {
    this.path = path;
    const start = this.read(0, LABEL_BYTES + HEADER_BYTES);
    if (!isArl(start)) throw new BadFile('it is not an ARL file; check the path');
    const text = start.toString('latin1');
    const numbers = cut(text, LABEL_BYTES + 9, Array(12).fill(7));
    const [x = 0, y = 0, levelCount = 0, coordinate = 0, indexBytes = 0] = cut(text, LABEL_BYTES + 93, [3, 3, 3, 2, 4]);
    // A grid of a thousand cells or more has its thousands as letters in the label.
    const [columns = 0, rows = 0] = [x, y].map(
      (cells, axis) => cells + 1000 * Math.max(0, text.charCodeAt(12 + axis) - 64),
    );
    if (
      !(columns > 1 && rows > 1 && levelCount > 1 && indexBytes > HEADER_BYTES) ||
      numbers.slice(0, 11).some(Number.isNaN)
    )
      throw corruptFile('its header is incomplete');
    if (columns * rows < HEADER_BYTES) throw corruptFile('its grid is smaller than its header');
    if (!Object.values<number>(COORDINATES).includes(coordinate))
      throw new BadFile('its levels follow the terrain, which AIS cannot read; use pressure or sigma levels');
    this.source = text.slice(LABEL_BYTES, LABEL_BYTES + 4).trim();
    this.grid = gridOf(numbers, columns, rows);
    this.coordinate = coordinate;
    this.topPressure = numbers[11] || 0;
    this.recordBytes = LABEL_BYTES + columns * rows;
    this.indexRecords = Math.ceil(indexBytes / (columns * rows));
    this.levels = this.levelsAt(0, levelCount);
    this.timeBytes =
      this.recordBytes * this.levels.reduce((sum, { variables }) => sum + variables.length, this.indexRecords);
    const { size } = statSync(path);
    if (size % this.timeBytes !== 0)
      throw corruptFile(`its last time has ${size % this.timeBytes} of ${this.timeBytes} bytes`);
    this.times = Array.from({ length: size / this.timeBytes }, (_, index) => this.timeAt(index));
    this.layout = `${this.source} ${columns}x${rows} ${numbers.slice(2, 11)}`;
  }

  has(name: string, level: number): boolean {
    return !!this.levels[level]?.variables.some((variable) => variable.name === name);
  }

  /** A level's pressure in hPa, where that of the ground is `surface`. */
  pressureOf(level: number, surface: number): number {
    const { height } = this.levels[level]!;
    if (this.coordinate === COORDINATES.pressure) return height;
    return this.coordinate === COORDINATES.sigma
      ? this.topPressure + height * (surface - this.topPressure)
      : Math.floor(height) + (height % 1) * surface;
  }

  /** The fields of one time, each read when it is asked for. */
  fieldsAt(time: number): (name: string, level: number) => Field | undefined {
    const levels = this.levelsAt(time * this.timeBytes, this.levels.length);
    return (name, level) => {
      const position = levels[level]?.variables.findIndex((variable) => variable.name === name) ?? -1;
      if (position < 0) return undefined;
      const before = levels
        .slice(0, level)
        .reduce((sum, { variables }) => sum + variables.length, this.indexRecords + position);
      const record = this.read(time * this.timeBytes + before * this.recordBytes, this.recordBytes);
      const label = record.toString('latin1', 0, LABEL_BYTES);
      const [exponent = 0, precision = 0, first = 0] = cut(label, 18, [4, 14, 14]);
      const bytes = record.subarray(LABEL_BYTES);
      const isValid =
        label.slice(14, 18) === name &&
        Number.isFinite(2 ** exponent + precision + first) &&
        record.length === this.recordBytes;
      if (!isValid || checksumOf(bytes) !== levels[level]!.variables[position]!.checksum) {
        throw corruptFile(
          `${name} of level ${level} at ${new Date(this.times[time]!).toISOString()} does not match its checksum`,
        );
      }
      return new Field({ bytes, exponent, precision, first }, this.grid.columns);
    };
  }

  /** On a small grid the index goes on in further records, each with a label of its own. */
  private levelsAt(offset: number, count: number): Level[] {
    const parts = Array.from({ length: this.indexRecords }, (_, record) =>
      this.read(offset + record * this.recordBytes + LABEL_BYTES, Math.min(9999, this.recordBytes - LABEL_BYTES)),
    );
    const text = Buffer.concat(parts).toString('latin1');
    let at = HEADER_BYTES;
    return Array.from({ length: count }, () => {
      const [height = 0, length = 0] = cut(text, at, [6, 2]);
      if (!Number.isFinite(height) || !Number.isInteger(length) || length < 0)
        throw corruptFile('its index is incomplete');
      const variables = Array.from({ length }, (_, index) => at + 8 + 8 * index).map((from) => ({
        name: text.slice(from, from + 4),
        checksum: Number(text.slice(from + 4, from + 7)),
      }));
      at += 8 + 8 * length;
      return { height, variables };
    });
  }

  private timeAt(index: number): number {
    const start = this.read(index * this.timeBytes, LABEL_BYTES + 9);
    const [year = 0, month = 0, day, hour] = cut(start.toString('latin1'), 0, [2, 2, 2, 2]);
    const time = Date.UTC(fullYear(year), month - 1, day, hour, Number(start.toString('latin1', LABEL_BYTES + 7)));
    if (!isArl(start) || Number.isNaN(time)) throw corruptFile(`time ${index + 1} has no index`);
    return time;
  }

  private read(offset: number, length: number): Buffer {
    const descriptor = openSync(this.path, 'r');
    try {
      const bytes = Buffer.allocUnsafe(length);
      return bytes.subarray(0, readSync(descriptor, bytes, 0, length, offset));
    } finally {
      closeSync(descriptor);
    }
  }
}
