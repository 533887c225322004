// A long range is computed in slices, so that memory does not grow with the history or with the number of locations.
import { chunk } from 'es-toolkit/array/chunk';
import { maxBy } from 'es-toolkit/array/maxBy';
import { sumBy } from 'es-toolkit/math/sumBy';
import type { Filter } from '../../../lakehouse/filter.ts';
import type { LiveFile } from '../../../lakehouse/iceberg/table.ts';
import { fileLoads, type Load, monthSlices, timesOf } from '../../../lakehouse/slices.ts';
import type { TableDefinition } from '../../../lakehouse/table-definition.ts';
import { earliest, HOUR_MS, latest, type TimeRange, widen } from '../../../support/time.ts';
import type { TableJobDeclaration } from './declaration.ts';
import type { Plan } from './plan.ts';

/** What one statement reads and writes. */
export type Part = Pick<Plan, 'read' | 'written' | 'locationIds'>;

export function rowsWithin({ columns, time }: TableDefinition, { locationIds }: Part, times: TimeRange): Filter {
  return {
    ...('location_id' in columns && locationIds && { location_id: locationIds }),
    ...(time && { [time]: times }),
  };
}

/** Runs of months, and groups of locations within a month that is too large by itself. */
export async function planSlices(job: TableJobDeclaration, plan: Plan, mostCells: number): Promise<Part[]> {
  if (!isSliceable(job)) return [plan];
  const { read, written, locationIds } = plan;
  return monthSlices(await loadsOf(job, plan), mostCells).flatMap((slice) => {
    const { from = written.from, to = written.to } = timesOf(slice);
    const part = { read: job.wholeHistory ? read : { from, to }, written: { from, to }, locationIds };
    if (!locationIds || !('location_id' in job.output.columns) || slice.cells <= mostCells) return part;
    const size = Math.ceil(locationIds.length / Math.ceil(slice.cells / mostCells));
    return chunk(locationIds.toSorted(), size).map((ids) => ({ ...part, locationIds: ids }));
  });
}

/**
 * A key without the time could come up in two slices. A job that reads all history would do so for each, unless it is a
 * dataset, which picks rows of its input.
 */
function isSliceable({ output, wholeHistory, rangeIsSample }: TableJobDeclaration): boolean {
  return output.key.includes(output.time ?? '') && (!wholeHistory || !!rangeIsSample);
}

/** Of all inputs, from their files' metadata. A file counts by the share of its times that is read. */
export async function cellsRead(job: TableJobDeclaration, plan: Plan): Promise<number> {
  let cells = 0;
  for (const { table, stored, lookBackHours = 0, lookAheadHours = 0 } of plan.inputs) {
    if (!stored) continue;
    const read = widen(plan.read, lookBackHours, lookAheadHours);
    const rowsRead = (file: LiveFile): number =>
      Number(file.record_count) * shareWithin(stored.bounds(file, table.time ?? '') as TimeRange, read);
    cells += widthOf(job, table) * sumBy(await stored.files(rowsWithin(table, plan, read)), rowsRead);
  }
  return cells;
}

function shareWithin({ from, to }: TimeRange, read: TimeRange): number {
  if (!from || !to) return 1;
  const hoursFrom = (start: Date, end: Date): number => 1 + (Number(end) - Number(start)) / HOUR_MS;
  return hoursFrom(latest(from, read.from ?? from), earliest(to, read.to ?? to)) / hoursFrom(from, to);
}

function widthOf({ output }: TableJobDeclaration, input: TableDefinition): number {
  return Math.max(Object.keys(input.columns).length, Object.keys(output.columns).length);
}

/** Those of the largest input, as far as they lie in the range. */
async function loadsOf(job: TableJobDeclaration, plan: Plan): Promise<Load[]> {
  const { from, to } = plan.written;
  const byInput: Load[][] = [];
  for (const { table, stored } of plan.inputs) {
    if (!stored || !table.time) continue;
    const files = await stored.files(rowsWithin(table, plan, plan.read));
    const loads = fileLoads(stored, files, table.time, widthOf(job, table));
    byInput.push(
      loads
        .filter(({ time }) => !(from && time < from))
        .map((load) => (to && load.time > to ? { ...load, time: to } : load)),
    );
  }
  return maxBy(byInput, (loads) => sumBy(loads, ({ cells }) => cells)) ?? [];
}
