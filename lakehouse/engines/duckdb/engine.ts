import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { DuckDBValueConverter, JS } from '@duckdb/node-api';
import { Semaphore } from 'es-toolkit/promise/semaphore';
import { mapConcurrently } from '../../../support/collections.ts';
import { usableCores } from '../../../support/container.ts';
import type { Filter } from '../../filter.ts';
import type { Table } from '../../iceberg/table.ts';
import { filterSql, identifier } from '../../sql.ts';
import type { Columns, Value } from '../../table-definition.ts';
import { type ChangeSet, type Engine, type ResultRow, type Staged, type WorkSize, withStaged } from '../engine.ts';
import { appendSeries } from './append-series.ts';
import { applyChanges, compactFiles } from './copy-on-write.ts';
import { DataFiles } from './data-files.ts';
import { fromSparkSql } from './dialect.ts';
import { duckdb } from './library.ts';
import { DuckDbSession, quoted } from './session.ts';
import { Spool } from './spool.ts';

/** A statement holds its values several times over: as it reads, sorts and writes them, and the month that it looks back. */
const CELLS_A_MEGABYTE = 10_000;

/** DuckDB cannot share out less than this, and a thread that waits for another spins: it takes CPU and saves no time. */
const CELLS_FOR_THREADS = 8_000_000;

const withoutBigints: DuckDBValueConverter<JS> = (value, type, converter) =>
  typeof value === 'bigint' ? Number(value) : duckdb.JSDuckDBValueConverter(value, type, converter);

/** The embedded engine: DuckDB reads and writes the Parquet, and we commit it. */
export class DuckDbEngine implements Engine {
  readonly session: DuckDbSession;
  readonly dataFiles: DataFiles;
  private readonly largeWork = new Semaphore(1);

  private constructor(session: DuckDbSession) {
    this.session = session;
    this.dataFiles = new DataFiles(session);
  }

  static async open(megabytes?: number): Promise<DuckDbEngine> {
    return new DuckDbEngine(await DuckDbSession.open(megabytes));
  }

  get cellsAtOnce(): number {
    return this.session.megabytes * CELLS_A_MEGABYTE;
  }

  async sizedFor<T>({ cells, isSliced }: WorkSize, work: () => Promise<T>): Promise<T> {
    const { threads, atOnce } = this.session;
    if (cells < CELLS_FOR_THREADS) return threads.during(1, work);
    // Each slice brings a thread of its own. Large jobs take turns, or one's result would push the other's to disk.
    await this.largeWork.acquire();
    return threads.during(usableCores() - (isSliced ? atOnce - 1 : 0), work).finally(() => this.largeWork.release());
  }

  /** With `columns`, the relation may have only those and the filter's. */
  async scan(table: Table, filter: Filter = {}, columns?: readonly string[]): Promise<string> {
    const needed = columns && [...columns, ...Object.keys(filter)];
    return `(SELECT * FROM ${await this.dataFiles.relation(table, await table.files(filter), needed)} WHERE ${filterSql(filter)})`;
  }

  async query<T = ResultRow>(sql: string): Promise<T[]> {
    return (await this.session.run(fromSparkSql(sql))).convertRowObjects(withoutBigints) as T[];
  }

  /** A query's result, unpacked a column at a time: far lighter than rows when there are many. */
  async columns(sql: string): Promise<(name: string) => (Value | null)[]> {
    const result = await this.session.withConnection((connection) => connection.run(fromSparkSql(sql)));
    const chunks = await result.fetchAllChunks();
    const names = result.columnNames();
    return (name) => {
      const values = chunks.map((chunk) =>
        chunk.convertColumnValues(names.indexOf(name), duckdb.JSDuckDBValueConverter),
      );
      return ([] as unknown[]).concat(...values) as (Value | null)[];
    };
  }

  async materialize(...given: readonly string[]): Promise<Staged> {
    const queries = given.map(fromSparkSql);
    const relation = this.session.newName();
    const release = async (): Promise<void> => void (await this.session.run(`DROP TABLE ${relation}`));
    const insert = (query: string): Promise<unknown> => this.session.run(`INSERT INTO ${relation} (${query})`);
    const isSliced = queries.length > 1;
    await this.session.run(`CREATE TABLE ${relation} AS ${isSliced ? `FROM (${queries[0]}) LIMIT 0` : queries[0]}`);
    try {
      if (isSliced) await mapConcurrently(queries, insert, this.session.atOnce);
    } catch (error) {
      await release();
      throw error;
    }
    return { relation, release };
  }

  stage<T>(sql: string, use: (relation: string) => Promise<T>): Promise<T> {
    return withStaged(this.materialize(sql), use);
  }

  /** Like `stage`, for rows that are in memory. A missing property is null. */
  async stageRows<T>(columns: Columns, rows: readonly object[], use: (relation: string) => Promise<T>): Promise<T> {
    const spool = new Spool(join(this.session.scratch, `${this.session.newName()}.csv`), columns);
    try {
      spool.addRows(rows);
      return await this.stage(spool.relation(), use);
    } finally {
      await rm(spool.path, { force: true });
    }
  }

  /** A row for each point of each series, with that series' number in `_series`. NaN is null. No text is made on the way. */
  async stageSeries(names: readonly string[], series: readonly Float64Array[]): Promise<Staged> {
    const columns = ['_series', ...names].map(identifier);
    const { relation, release } = await this.materialize(
      `SELECT ${columns.map((name) => `0e0 AS ${name}`)} WHERE FALSE`,
    );
    await this.session.withConnection((connection) => appendSeries(connection, relation, names.length, series));
    return {
      relation: `(SELECT ${columns.map((name) => `nullif(${name}, 'NaN') AS ${name}`)} FROM ${relation})`,
      release,
    };
  }

  apply(table: Table, changes: ChangeSet): Promise<void> {
    return applyChanges(this, table, changes);
  }

  compact(table: Table): Promise<number> {
    return compactFiles(this, table);
  }

  jsonFields(json: string, names: readonly string[]): string {
    const shape = JSON.stringify(Object.fromEntries(names.map((name) => [name, 'VARCHAR'])));
    return `json_transform(CASE WHEN json_valid(${json}) THEN ${json} ELSE '{}' END, ${quoted(shape)})`;
  }

  close(): Promise<void> {
    return this.session.close();
  }
}
