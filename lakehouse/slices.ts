// Work that is too large for an engine's memory is done some months at a time. Months are also what tables are partitioned by.
import type { TimeRange } from '../support/time.ts';
import type { Engine } from './engines/engine.ts';
import type { LiveFile, Table } from './iceberg/table.ts';
import { identifier, literal } from './sql.ts';

/** So many values, which is rows by columns, lie in the month of this time. */
export interface Load {
  readonly time: Date;
  readonly cells: number;
}

/** The first slice has no start and the last no end, so that together they hold every row. */
export interface Slice {
  readonly from: Date | undefined;
  readonly before: Date | undefined;
  readonly cells: number;
}

const monthOf = (time: Date): number => Date.UTC(time.getUTCFullYear(), time.getUTCMonth());

/** Runs of months with up to `mostCells` each. A month that has more is a slice by itself. */
export function monthSlices(loads: readonly Load[], mostCells: number): Slice[] {
  const byMonth = new Map<number, number>();
  for (const { time, cells } of loads) byMonth.set(monthOf(time), (byMonth.get(monthOf(time)) ?? 0) + cells);
  const slices: Slice[] = [];
  let current: Slice = { from: undefined, before: undefined, cells: 0 };
  for (const [month, cells] of [...byMonth].sort(([a], [b]) => a - b)) {
    if (current.cells > 0 && current.cells + cells > mostCells) {
      slices.push({ ...current, before: new Date(month) });
      current = { from: new Date(month), before: undefined, cells: 0 };
    }
    current = { ...current, cells: current.cells + cells };
  }
  return [...slices, current];
}

/** A slice in two, if the time lies within it. */
export function partedAt(slice: Slice, time: Date | undefined): Slice[] {
  const isWithin = time && !(slice.from && time <= slice.from) && !(slice.before && time >= slice.before);
  return isWithin
    ? [
        { ...slice, before: time },
        { ...slice, from: time },
      ]
    : [slice];
}

/** From the files' metadata alone. */
export function fileLoads(table: Table, files: readonly LiveFile[], column: string, cellsARow: number): Load[] {
  return files.map((file) => ({
    time: (table.bounds(file, column) as TimeRange).to ?? new Date(0),
    cells: Number(file.record_count) * cellsARow,
  }));
}

export function rowLoads(engine: Engine, relation: string, column: string, cellsARow: number): Promise<Load[]> {
  const time = identifier(column);
  return engine.query<Load>(`
    SELECT min(${time}) AS time, count(*) * ${cellsARow} AS cells FROM ${relation} AS loaded
    WHERE ${time} IS NOT NULL GROUP BY floor(unix_seconds(${time}) / 864e2)`);
}

/** Rows without a time are in the first slice. */
export function sliceSql(column: string, { from, before }: Slice): string {
  const time = identifier(column);
  if (!from) return before ? `(${time} < ${literal(before)} OR ${time} IS NULL)` : 'TRUE';
  return `${time} >= ${literal(from)}${before ? ` AND ${time} < ${literal(before)}` : ''}`;
}

export function timesOf({ from, before }: Slice): TimeRange {
  return { from, to: before && new Date(before.getTime() - 1) };
}
