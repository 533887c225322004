import type { DuckDbEngine } from '../../../../lakehouse/engines/duckdb/engine.ts';
import type { Spool } from '../../../../lakehouse/engines/duckdb/spool.ts';
import { retryOnConflict } from '../../../../lakehouse/iceberg/catalog.ts';
import { monthSlices, rowLoads, sliceSql } from '../../../../lakehouse/slices.ts';
import { columnList } from '../../../../lakehouse/sql.ts';
import type { TableDefinition } from '../../../../lakehouse/table-definition.ts';
import { type WriteResult, writeTable } from '../../../../lakehouse/write.ts';
import { percent } from '../../../../support/text.ts';
import type { Context } from '../../contract/context.ts';
import { mergeRowsSql } from './merge-rows.ts';
import { SHARED_COLUMNS } from './staging.ts';

/** This bounds the memory that a write takes. */
const ROWS_A_COMMIT = 120_000;

export interface StagedWrite {
  /** A relation of what each file's rows share. */
  readonly origins: string;
  /** A relation of the readings to leave out. */
  readonly duplicates: string | undefined;
}

/** Merges a table's staged rows into it, some months at a time. */
export async function writeStaged(
  { warehouse, embedded, log }: Context,
  definition: TableDefinition,
  spool: Spool,
  { origins, duplicates }: StagedWrite,
): Promise<WriteResult> {
  const engine = await embedded();
  const write = (source: string): Promise<WriteResult> =>
    retryOnConflict(async () => {
      const table = await warehouse.ensure(definition);
      return writeTable(engine, { definition, table }, source, { mode: 'merge', keepValues: true });
    });
  const kept = `FROM ${spool.relation()} ${duplicates ? `ANTI JOIN ${duplicates} USING (_reading)` : ''}`;
  return engine.stage(kept, async (staged) => {
    const slices = spool.count > ROWS_A_COMMIT ? await commitSlices(engine, definition, staged) : ['TRUE'];
    const total = { inserted: 0, updated: 0, deleted: 0 };
    for (const [index, slice] of slices.entries()) {
      log.progress(`Writing ${definition.name}: ${percent(index / slices.length)}`);
      const rows = `(FROM (FROM ${staged} WHERE ${slice}) JOIN ${origins} USING (_file))`;
      const isMerged = await hasOneRowAKey(engine, definition, rows);
      const { inserted, updated } = await (isMerged
        ? write(rows)
        : engine.stage(mergeRowsSql(definition, rows), write));
      total.inserted += inserted;
      total.updated += updated;
    }
    return total;
  });
}

async function hasOneRowAKey(engine: DuckDbEngine, { key }: TableDefinition, rows: string): Promise<boolean> {
  const test = `count(DISTINCT hash(${columnList(key)})) = count(*) AND count(_span) = 0`;
  return (await engine.query<{ holds: boolean }>(`SELECT ${test} AS holds FROM ${rows}`))[0]?.holds === true;
}

/** Conditions that share the rows out. A month, which is a partition, is split only if it is too large by itself. */
async function commitSlices(engine: DuckDbEngine, { time, key }: TableDefinition, rows: string): Promise<string[]> {
  if (!time) return slicesInOrder(engine, rows);
  return monthSlices(await rowLoads(engine, rows, time, 1), ROWS_A_COMMIT).flatMap((slice) => {
    const within = sliceSql(time, slice);
    const parts = Math.ceil(slice.cells / ROWS_A_COMMIT);
    if (parts <= 1) return within;
    const own = columnList(key.filter((name) => !(name in SHARED_COLUMNS)));
    return Array.from({ length: parts }, (_, part) => `${within} AND hash(${own}) % ${parts} = ${part}`);
  });
}

/** Rows without a time are never averaged, so they can be written as they came. Most are lines set aside, and long. */
async function slicesInOrder(engine: DuckDbEngine, rows: string): Promise<string[]> {
  const runs = await engine.query<{ first: number; last: number }>(`
    SELECT min(_reading) AS first, max(_reading) AS last FROM ${rows} GROUP BY rowid // ${ROWS_A_COMMIT / 2} ORDER BY 1`);
  return runs.map(({ first, last }) => `_reading BETWEEN ${first} AND ${last}`);
}
