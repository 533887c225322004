import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { DuckDBValueConverter, JS } from '@duckdb/node-api';
import type { Filter } from '../../filter.ts';
import { CommitConflict } from '../../iceberg/catalog.ts';
import { commitFiles, type FileChange } from '../../iceberg/commit-files.ts';
import { filesToCompact, smallFiles } from '../../iceberg/housekeeping.ts';
import { writablePartitions } from '../../iceberg/partitions.ts';
import type { LiveFile, Table } from '../../iceberg/table.ts';
import { columnList, filterSql, sameKey, sqlType } from '../../sql.ts';
import type { Columns, Value } from '../../table-definition.ts';
import { CHANGE, type ChangeSet, type Engine, type ResultRow, type Staged, withStaged } from '../engine.ts';
import { DataFiles, SOURCE_FILE } from './data-files.ts';
import { jsonLines } from './json-lines.ts';
import { duckdb } from './library.ts';
import { DuckDbSession, quoted } from './session.ts';
import { partitionKey, partitionKeySql, writeParquet } from './write-parquet.ts';

// Hourly inserts each add a small file. A write folds them together once their partition has this many.
const MAX_SMALL_FILES = 8;

const withoutBigints: DuckDBValueConverter<JS> = (value, type, converter) =>
  typeof value === 'bigint' ? Number(value) : duckdb.JSDuckDBValueConverter(value, type, converter);

/** The embedded engine: DuckDB reads and writes the Parquet, and we commit it. */
export class DuckDbEngine implements Engine {
  readonly session: DuckDbSession;
  readonly dataFiles: DataFiles;

  private constructor(session: DuckDbSession) {
    this.session = session;
    this.dataFiles = new DataFiles(session);
  }

  static async open(megabytes?: number): Promise<DuckDbEngine> {
    return new DuckDbEngine(await DuckDbSession.open(megabytes));
  }

  /** With `columns`, the relation has only those and the filter's. */
  async scan(table: Table, filter: Filter = {}, columns?: readonly string[]): Promise<string> {
    const needed = columns && [...columns, ...Object.keys(filter)];
    const relation = await this.dataFiles.relation(table, await table.files(filter), needed);
    return `(SELECT * FROM ${relation} WHERE ${filterSql(filter)})`;
  }

  async query<T = ResultRow>(sql: string): Promise<T[]> {
    return (await this.session.run(sql)).convertRowObjects(withoutBigints) as T[];
  }

  /** A query's result, unpacked a column at a time: far lighter than rows when there are many. */
  async columns(sql: string): Promise<(name: string) => (Value | null)[]> {
    const result = await this.session.attempt(() => this.session.connection.run(sql));
    const chunks = await result.fetchAllChunks();
    return (name) => {
      const index = result.columnNames().indexOf(name);
      const values = chunks.map((chunk) => chunk.convertColumnValues(index, duckdb.JSDuckDBValueConverter));
      return ([] as unknown[]).concat(...values) as (Value | null)[];
    };
  }

  async materialize(sql: string): Promise<Staged> {
    const relation = this.session.newName();
    await this.session.run(`CREATE TEMP TABLE ${relation} AS ${sql}`);
    return { relation, release: async () => void (await this.session.run(`DROP TABLE ${relation}`)) };
  }

  stage<T>(sql: string, use: (relation: string) => Promise<T>): Promise<T> {
    return withStaged(this.materialize(sql), use);
  }

  /** Like `stage`, for rows that are in memory. A missing property is null. */
  async stageRows<T>(columns: Columns, rows: readonly object[], use: (relation: string) => Promise<T>): Promise<T> {
    const path = join(this.session.scratch, `${this.session.newName()}.jsonl`);
    await writeFile(path, jsonLines(Object.keys(columns), rows));
    const types = Object.entries(columns).map(([name, type]) => `${quoted(name)}: '${sqlType(type)}'`);
    const sql = `FROM read_json(${quoted(path)}, format = 'newline_delimited', columns = {${types.join(', ')}})`;
    return this.stage(sql, use).finally(() => rm(path));
  }

  /** Copy-on-write: the files that hold a changed row are replaced. */
  async apply(table: Table, changes: ChangeSet): Promise<void> {
    const { relation, key, within, properties } = changes;
    const removed = await this.filesToRewrite(table, changes);
    const columns = columnList(table.fields.map(({ name }) => name));
    const rows = `
      SELECT ${columns} FROM ${await this.dataFiles.relation(table, removed)} AS old
      ${key.length > 0 ? `ANTI JOIN ${relation} AS changed ON ${sameKey(key, 'old', 'changed')}` : ''}
      UNION ALL SELECT ${columns} FROM ${relation} WHERE ${CHANGE} <> 'delete'`;
    await this.replaceFiles(table, rows, key, { removed, within, properties });
  }

  async compact(table: Table): Promise<number> {
    const removed = await filesToCompact(table);
    if (removed.length === 0) return 0;
    await this.replaceFiles(table, `FROM ${await this.dataFiles.relation(table, removed)}`, [], {
      removed,
      sameRows: true,
    });
    return removed.length;
  }

  jsonFields(json: string, names: readonly string[]): string {
    const shape = JSON.stringify(Object.fromEntries(names.map((name) => [name, 'VARCHAR'])));
    return `json_transform(CASE WHEN json_valid(${json}) THEN ${json} ELSE '{}' END, ${quoted(shape)})`;
  }

  close(): Promise<void> {
    return this.session.close();
  }

  private async replaceFiles(
    table: Table,
    rows: string,
    sortBy: readonly string[],
    change: Omit<FileChange, 'added'>,
  ): Promise<void> {
    const written = await writeParquet(this.session, table, rows, sortBy);
    const added = written.map(({ dataFile }) => dataFile);
    try {
      await commitFiles(table, { ...change, added });
    } catch (error) {
      // After any other failure the commit may have gone through, so its files must stay.
      if (error instanceof CommitConflict) await Promise.all(added.map((file) => table.storage.remove(file.file_path)));
      throw error;
    }
    await this.dataFiles.keepCopies(written, change.removed);
  }

  private async filesToRewrite(table: Table, changes: ChangeSet): Promise<LiveFile[]> {
    const files = [...(await this.filesWithChangedRows(table, changes)), ...(await this.crowdedFiles(table, changes))];
    return [...new Map(files.map((file) => [file.file_path, file])).values()];
  }

  private async filesWithChangedRows(table: Table, { relation, key, within }: ChangeSet): Promise<LiveFile[]> {
    const candidates = key.length > 0 ? await table.files(within) : [];
    if (candidates.length === 0) return [];
    const paths = await this.dataFiles.localPaths(table, candidates);
    const hits = await this.query<{ path: string }>(`
      SELECT DISTINCT ${SOURCE_FILE} AS path FROM ${await this.dataFiles.relation(table, candidates, [...key, SOURCE_FILE])} AS old
      SEMI JOIN ${relation} AS changed ON ${sameKey(key, 'old', 'changed')}`);
    return hits.map(({ path }) => {
      const file = candidates[paths.findIndex((known) => join(known) === join(path))];
      if (!file) throw new Error(`DuckDB read ${path}, which is not a file of ${table.name}`);
      return file;
    });
  }

  private async crowdedFiles(table: Table, { relation }: ChangeSet): Promise<LiveFile[]> {
    const partitions = writablePartitions(table.metadata);
    const crowded = (await smallFiles(table)).filter((files) => files.length >= MAX_SMALL_FILES).flat();
    if (crowded.length === 0) return [];
    const written = await this.query<{ key: string }>(
      `SELECT DISTINCT ${partitionKeySql(partitions)} AS key FROM ${relation}`,
    );
    const keys = new Set(written.map(({ key }) => key));
    return crowded.filter((file) => keys.has(partitionKey(partitions, file)));
  }
}
