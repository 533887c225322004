// Typed rows through DuckDB. A reader without an engine unpacks a whole file, however few of its rows are wanted.
import { mapValues } from 'es-toolkit/object/mapValues';
import { addDays, addHours, latest, type TimeRange } from '../../../support/time.ts';
import type { Filter } from '../../filter.ts';
import type { Table } from '../../iceberg/table.ts';
import { identifier, selectList } from '../../sql.ts';
import type { Row, TableDefinition, Value } from '../../table-definition.ts';
import type { DuckDbEngine } from './engine.ts';

/** The matching rows, oldest first. A column that the table does not have yet is null. */
export async function selectRows<T extends TableDefinition>(
  engine: DuckDbEngine,
  table: Table,
  definition: T,
  filter: Filter,
): Promise<Row<T>[]> {
  return engine.query(await selectSql(engine, table, definition, filter));
}

/** The same rows by column, which is lighter when they are many. */
export async function selectColumns(
  engine: DuckDbEngine,
  table: Table,
  definition: TableDefinition,
  filter: Filter,
): Promise<(name: string) => (Value | null)[]> {
  return engine.columns(await selectSql(engine, table, definition, filter));
}

async function selectSql(
  engine: DuckDbEngine,
  table: Table,
  { columns, time = '' }: TableDefinition,
  filter: Filter,
): Promise<string> {
  const stored = new Set(table.fields.map(({ name }) => name));
  const values = mapValues(columns, (_, name) => (stored.has(name) ? identifier(name) : 'NULL'));
  const rows = await engine.scan(table, filter, [...Object.keys(columns), time]);
  return `SELECT ${selectList(values)} FROM ${rows} ORDER BY ${identifier(time)}`;
}

/** The latest in the files that may match, from their metadata. It is 1970 when there are none. */
export async function newestTime(table: Table, column: string, filter: Filter = {}): Promise<Date> {
  const ends = (await table.files(filter)).flatMap((file) => (table.bounds(file, column).to as Date | undefined) ?? []);
  return latest(new Date(0), ...ends);
}

/**
 * Those of the last `hours` hours that have any, up to the end that the filter may give them. Older files are opened
 * only when the newest have none.
 */
export async function selectNewest<T extends TableDefinition>(
  engine: DuckDbEngine,
  table: Table,
  definition: T,
  filter: Filter,
  hours = 0,
): Promise<Row<T>[]> {
  const time = definition.time ?? '';
  const { to } = (filter[time] ?? {}) as TimeRange;
  const since = (from: Date | undefined): Filter => ({ ...filter, [time]: { from, to } });
  for (const from of [addDays(await newestTime(table, time, filter), -1), undefined]) {
    const recent = await engine.scan(table, since(from), [time]);
    const [row] = await engine.query<{ last: Date | null }>(`SELECT max(${identifier(time)}) AS last FROM ${recent}`);
    if (row?.last) return selectRows(engine, table, definition, since(addHours(row.last, -hours)));
  }
  return [];
}
