import type { DuckDBValueConverter, Json } from '@duckdb/node-api';
import { uniq } from 'es-toolkit/array/uniq';
import { UsageError } from '../../../support/errors.ts';
import type { Table } from '../../iceberg/table.ts';
import { identifier, sqlType } from '../../sql.ts';
import type { TableDefinition } from '../../table-definition.ts';
import { globFor } from './data-files.ts';
import type { DuckDbEngine } from './engine.ts';
import { duckdb } from './library.ts';
import { duckDbError, quoted } from './session.ts';

export interface QueryResult {
  readonly columns: readonly string[];
  readonly rows: readonly (readonly Json[])[];
}

/** A stored table, or the definition of one that was not created yet and reads as empty. */
export type QueryableTable = Table | Pick<TableDefinition, 'name' | 'columns'>;

/**
 * Runs one SELECT from a user over `catalog.namespace.table` views. It locks the engine down to the tables' own
 * files, so the engine is of no other use afterwards.
 */
export async function readOnlyQuery(
  engine: DuckDbEngine,
  catalog: string,
  tables: readonly QueryableTable[],
  sql: string,
): Promise<QueryResult> {
  const { session } = engine;
  const readable: string[] = [];
  await session.takeAllMemory();
  await session.run(`ATTACH ':memory:' AS ${identifier(catalog)}`);
  for (const table of tables) {
    const [namespace, name] = table.name.split('.').map(identifier);
    await session.run(`CREATE SCHEMA IF NOT EXISTS ${identifier(catalog)}.${namespace}`);
    const target = `${identifier(catalog)}.${namespace}.${name}`;
    if ('columns' in table) {
      const columns = Object.entries(table.columns).map(([column, type]) => `${identifier(column)} ${sqlType(type)}`);
      await session.run(`CREATE TABLE ${target} (${columns.join(', ')})`);
    } else {
      readable.push(...(await engine.dataFiles.localPaths(table, await table.files())));
      await session.run(`CREATE VIEW ${target} AS FROM ${await engine.scan(table)}`);
    }
  }
  const patterns = readable.map(globFor);
  await session.run(`
    SET search_path = ${quoted(`${identifier(catalog)}.main,memory.main`)};
    SET allowed_paths = [${uniq([...readable, ...patterns])
      .map(quoted)
      .join(', ')}];
    SET enable_external_access = false;
    SET lock_configuration = true;`);

  const fail = (error: unknown): never => {
    throw duckDbError(error);
  };
  const statements = await session.connection.extractStatements(sql).catch(fail);
  // Preparing a write can fail too, because the engine is locked down, and that is not the error to show.
  const looksLikeSelect = /^\W*(select|with|from|describe|summarize|show)\b/i.test(sql);
  const statement =
    statements.count === 1 ? await session.connection.prepare(sql).catch(looksLikeSelect ? fail : () => {}) : undefined;
  if (statement?.statementType !== duckdb.StatementType.SELECT) {
    throw new UsageError('A query must be one SELECT statement; tables change only through jobs.');
  }
  const result = await statement.runAndReadAll().catch(fail);
  return { columns: result.deduplicatedColumnNames(), rows: result.convertRows(plainJson) };
}

/** Numbers stay numbers and instants become ISO 8601, where DuckDB's own conversion gives text for both. */
const plainJson: DuckDBValueConverter<Json> = (value, type, converter) => {
  if (typeof value === 'bigint' && Number.isSafeInteger(Number(value))) return Number(value);
  if (value instanceof duckdb.DuckDBDecimalValue) return value.toDouble();
  if (value instanceof duckdb.DuckDBTimestampTZValue && value.isFinite) {
    return new Date(Number(value.micros / 1000n)).toISOString().replace('.000Z', 'Z');
  }
  return duckdb.JsonDuckDBValueConverter(value, type, converter);
};
