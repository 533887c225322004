import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { sumBy } from 'es-toolkit/math/sumBy';
import { mapConcurrently } from '../../../support/collections.ts';
import type { DataFile } from '../../iceberg/manifest-schemas.ts';
import type { Field } from '../../iceberg/metadata.ts';
import type { LiveFile, Table } from '../../iceberg/table.ts';
import { identifier } from '../../sql.ts';
import { localPath, schemeOf } from '../../storage/storage.ts';
import { type DuckDbSession, quoted } from './session.ts';
import type { WrittenFile } from './write-parquet.ts';

const DUCKDB_TYPES: Readonly<Record<string, string>> = {
  string: 'VARCHAR',
  int: 'INTEGER',
  long: 'BIGINT',
  float: 'FLOAT',
  double: 'DOUBLE',
  boolean: 'BOOLEAN',
  date: 'DATE',
  timestamp: 'TIMESTAMP',
  timestamptz: 'TIMESTAMPTZ',
  binary: 'BLOB',
};

/** The column that names the local file a row came from. */
export const SOURCE_FILE = '_file';

/** DuckDB reads a path as a glob pattern. */
export function globFor(path: string): string {
  return path.replace(/[*?[]/g, '[$&]');
}

/** Lets DuckDB read a table's data files, copying those in remote storage to the scratch folder once. */
export class DataFiles {
  private readonly session: DuckDbSession;
  private readonly copies = new Map<string, string>();

  constructor(session: DuckDbSession) {
    this.session = session;
  }

  async localPaths(table: Table, files: readonly LiveFile[]): Promise<string[]> {
    return mapConcurrently(files, async ({ file_path: uri }) => {
      if (schemeOf(uri) === 'file') {
        if (!(await table.storage.exists(uri))) throw await table.missing(uri);
        return localPath(uri);
      }
      const known = this.copies.get(uri);
      if (known) return known;
      const copy = join(this.session.scratch, `${this.session.newName()}.parquet`);
      await writeFile(copy, await table.readFile(uri));
      this.copies.set(uri, copy);
      return copy;
    });
  }

  /** Saves fetching remote files that were just written, and frees the scratch space of those that they replace. */
  async keepCopies(written: readonly WrittenFile[], replaced: readonly DataFile[]): Promise<void> {
    for (const { dataFile, scratchPath } of written) {
      if (schemeOf(dataFile.file_path) === 'file') await rm(scratchPath);
      else this.copies.set(dataFile.file_path, scratchPath);
    }
    for (const { file_path: uri } of replaced) {
      const copy = this.copies.get(uri);
      this.copies.delete(uri);
      if (copy) await rm(copy);
    }
  }

  /**
   * A relation with the table's current columns, matched to the files' columns by field id. Planning takes time for
   * each column, so `only` names those that are wanted, which may include `SOURCE_FILE`.
   */
  async relation(table: Table, files: readonly LiveFile[], only?: readonly string[]): Promise<string> {
    const withSourceFile = only?.includes(SOURCE_FILE);
    const columns = table.fields
      .filter(({ name }) => only?.includes(name) ?? true)
      .map((field) => ({ ...field, type: duckDbType(table, field) }));
    if (files.length === 0) {
      const all = withSourceFile ? [...columns, { name: SOURCE_FILE, type: 'VARCHAR' }] : columns;
      return `(SELECT ${all.map(({ name, type }) => `NULL::${type} AS ${identifier(name)}`).join(', ')} WHERE FALSE)`;
    }
    const paths = (await this.localPaths(table, files)).map((path) => quoted(globFor(path)));
    const schema = columns.map(
      ({ id, name, type }) => `${id}: {name: ${quoted(name)}, type: '${type}', default_value: NULL}`,
    );
    const sourceFile = withSourceFile ? `, filename = '${SOURCE_FILE}'` : '';
    // Given a schema, DuckDB opens no file to plan, and would choose the sides of a join blindly.
    const rows = sumBy(files, ({ record_count }) => Number(record_count));
    return `read_parquet([${paths.join(', ')}], schema = MAP {${schema.join(', ')}}, explicit_cardinality = ${rows}, hive_partitioning = false${sourceFile})`;
  }
}

function duckDbType(table: Table, { name, type }: Field): string {
  if (table.metadata.properties?.['schema.name-mapping.default']) {
    throw table.unsupported('a name mapping for files without field ids', 'copy it to a new table with Spark');
  }
  const known = typeof type === 'string' && (/^decimal\(\d+, *\d+\)$/.test(type) ? type : DUCKDB_TYPES[type]);
  if (known) return known;
  throw table.unsupported(`a ${typeof type === 'string' ? type : 'nested'} column (${name})`, 'drop that column');
}
