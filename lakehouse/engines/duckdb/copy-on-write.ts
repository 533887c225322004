// How DuckDB changes a table: the files that hold a changed row are replaced, in one commit.
import { join } from 'node:path';
import { sumBy } from 'es-toolkit/math/sumBy';
import type { TimeRange } from '../../../support/time.ts';
import { overlaps } from '../../filter.ts';
import { CommitConflict } from '../../iceberg/catalog.ts';
import { commitFiles, type FileChange } from '../../iceberg/commit-files.ts';
import { filesToCompact, smallFiles } from '../../iceberg/housekeeping.ts';
import { writablePartitions } from '../../iceberg/partitions.ts';
import type { LiveFile, Table } from '../../iceberg/table.ts';
import { fileLoads, monthSlices, partedAt, rowLoads, sliceSql } from '../../slices.ts';
import { columnList, sameKey } from '../../sql.ts';
import { CHANGE, type ChangeSet, type Engine } from '../engine.ts';
import { type DataFiles, SOURCE_FILE } from './data-files.ts';
import type { DuckDbSession } from './session.ts';
import { partitionKey, partitionKeySql, writeParquet } from './write-parquet.ts';

// Hourly inserts each add a small file. A write folds them together once their partition has this many.
const MAX_SMALL_FILES = 8;
/** Each hour changes the last day's labels. Past this size the older rows get a file of their own, which the next hour leaves alone. */
const CELLS_WORTH_PARTING = 1_000_000;

type Writer = Engine & { readonly session: DuckDbSession; readonly dataFiles: DataFiles };

const rowsIn = (files: readonly LiveFile[]): number => sumBy(files, (file) => Number(file.record_count));

export async function applyChanges(engine: Writer, table: Table, changes: ChangeSet): Promise<void> {
  const { relation, key, within, properties } = changes;
  const found = [
    ...(await filesWithChangedRows(engine, table, changes)),
    ...(await crowdedFiles(engine, table, changes)),
  ];
  const removed = [...new Map(found.map((file) => [file.file_path, file])).values()];
  const columns = columnList(table.fields.map(({ name }) => name));
  const queries: string[] = [];
  for (const { files, condition } of await rewriteSlices(engine, table, changes, removed)) {
    const given = `SELECT ${columns} FROM ${relation} WHERE ${CHANGE} <> 'delete' AND ${condition}`;
    if (files.length === 0) {
      queries.push(given);
      continue;
    }
    queries.push(`
      SELECT ${columns} FROM (FROM ${await engine.dataFiles.relation(table, files)} WHERE ${condition}) AS old
      ${key.length > 0 ? `ANTI JOIN ${relation} AS changed ON ${sameKey(key, 'old', 'changed')}` : ''}
      UNION ALL ${given}`);
  }
  await replaceFiles(engine, table, queries, key, { removed, within, properties });
}

/** Returns how many files it replaced. */
export async function compactFiles(engine: Writer, table: Table): Promise<number> {
  const partitions = await filesToCompact(table);
  if (partitions.length === 0) return 0;
  const slices: LiveFile[][] = [];
  for (const files of partitions) {
    const last = slices.at(-1);
    if (last && rowsIn([...last, ...files]) * table.fields.length <= engine.cellsAtOnce) last.push(...files);
    else slices.push([...files]);
  }
  const queries: string[] = [];
  for (const files of slices) queries.push(`FROM ${await engine.dataFiles.relation(table, files)}`);
  const removed = partitions.flat();
  await replaceFiles(engine, table, queries, [], { removed, sameRows: true });
  return removed.length;
}

async function rewriteSlices(
  engine: Writer,
  table: Table,
  { relation, rows, time, within }: ChangeSet,
  removed: readonly LiveFile[],
): Promise<{ files: readonly LiveFile[]; condition: string }[]> {
  const width = table.fields.length;
  if (!time) return [{ files: removed, condition: 'TRUE' }];
  const isLarge = (rows + rowsIn(removed)) * width > engine.cellsAtOnce;
  const loads = isLarge
    ? [...fileLoads(table, removed, time, width), ...(await rowLoads(engine, relation, time, width))]
    : [];
  const { from: firstChange } = (within[time] ?? {}) as TimeRange;
  const settledBefore = rowsIn(removed) * width > CELLS_WORTH_PARTING ? firstChange : undefined;
  const slices = monthSlices(loads, engine.cellsAtOnce).flatMap((slice) => partedAt(slice, settledBefore));
  return slices.map((slice) => ({
    // Bounds say nothing of rows without a time, which are in the first slice.
    files: removed.filter(
      (file) => !slice.from || overlaps({ from: slice.from, to: slice.before }, table.bounds(file, time)),
    ),
    condition: sliceSql(time, slice),
  }));
}

async function replaceFiles(
  { session, dataFiles }: Writer,
  table: Table,
  queries: readonly string[],
  sortBy: readonly string[],
  change: Omit<FileChange, 'added'>,
): Promise<void> {
  const written = await writeParquet(session, table, queries, sortBy);
  const added = written.map(({ dataFile }) => dataFile);
  try {
    await commitFiles(table, { ...change, added });
  } catch (error) {
    // After any other failure the commit may have gone through, so its files must stay.
    if (error instanceof CommitConflict) await Promise.all(added.map((file) => table.storage.remove(file.file_path)));
    throw error;
  }
  await dataFiles.keepCopies(written, change.removed);
}

async function filesWithChangedRows(
  engine: Writer,
  table: Table,
  { relation, key, within }: ChangeSet,
): Promise<LiveFile[]> {
  const candidates = key.length > 0 ? await table.files(within) : [];
  if (candidates.length === 0) return [];
  const paths = await engine.dataFiles.localPaths(table, candidates);
  const hits = await engine.query<{ path: string }>(`
    SELECT DISTINCT ${SOURCE_FILE} AS path FROM ${await engine.dataFiles.relation(table, candidates, [...key, SOURCE_FILE])} AS old
    SEMI JOIN ${relation} AS changed ON ${sameKey(key, 'old', 'changed')}`);
  return hits.map(({ path }) => {
    const file = candidates[paths.findIndex((known) => join(known) === join(path))];
    if (!file) throw new Error(`DuckDB read ${path}, which is not a file of ${table.name}`);
    return file;
  });
}

async function crowdedFiles(engine: Writer, table: Table, { relation }: ChangeSet): Promise<LiveFile[]> {
  const partitions = writablePartitions(table.metadata);
  const crowded = (await smallFiles(table)).filter((files) => files.length >= MAX_SMALL_FILES).flat();
  if (crowded.length === 0) return [];
  const written = await engine.query<{ key: string }>(
    `SELECT DISTINCT ${partitionKeySql(partitions)} AS key FROM ${relation}`,
  );
  const keys = new Set(written.map(({ key }) => key));
  return crowded.filter((file) => keys.has(partitionKey(partitions, file)));
}
