import { span, type TimeRange } from '../../support/time.ts';
import { type Filter, isRange } from '../filter.ts';
import { findSnapshot } from './metadata.ts';
import type { LiveFile, Table } from './table.ts';

const summaryKey = (column: string): string => `ais.changed.${column}`;

/** For a snapshot's summary: the times of its changed rows. A rewritten file's bounds would name its whole month. */
export function changeSummary(within: Filter): Record<string, string> {
  return Object.fromEntries(
    Object.entries(within).flatMap(([column, times]) =>
      isRange(times) && times.from && times.to
        ? [[summaryKey(column), `${times.from.toISOString()}/${times.to.toISOString()}`]]
        : [],
    ),
  );
}

/**
 * The times that rows added, changed or removed since a snapshot can have; nothing when none changed.
 * When expiry has left no way to tell, any time can have changed.
 */
export async function changedRange(table: Table, column: string, since: bigint | null): Promise<TimeRange | undefined> {
  const recorded = recordedChanges(table, column, since);
  if (recorded) return span(recorded);
  const earlier = findSnapshot(table.metadata, since);
  if (since !== null && !earlier) return {};
  const before = earlier ? await table.files({}, earlier) : [];
  const now = await table.files();
  return span(
    [...without(before, now), ...without(now, before)].map((file) => table.bounds(file, column) as TimeRange),
  );
}

/** Nothing unless every commit since then says what it changed. Those of other engines do not. */
function recordedChanges({ metadata, snapshot }: Table, column: string, since: bigint | null): TimeRange[] | undefined {
  const ranges: TimeRange[] = [];
  for (let id = snapshot?.['snapshot-id'] ?? null; id !== since; ) {
    const commit = findSnapshot(metadata, id);
    const [from, to] = commit?.summary[summaryKey(column)]?.split('/') ?? [];
    if (from && to) ranges.push({ from: new Date(from), to: new Date(to) });
    else if (commit?.summary.operation !== 'replace') return undefined;
    id = commit?.['parent-snapshot-id'] ?? null;
  }
  return ranges;
}

function without(files: readonly LiveFile[], others: readonly LiveFile[]): LiveFile[] {
  const paths = new Set(others.map((file) => file.file_path));
  return files.filter((file) => !paths.has(file.file_path));
}
