// Typed rows through DuckDB. A reader without an engine unpacks a whole file, however few of its rows are wanted.
import { mapValues } from 'es-toolkit/object/mapValues';
import { addDays, addHours, latest, type TimeRange } from '../../../support/time.ts';
import type { Filter } from '../../filter.ts';
import type { Table } from '../../iceberg/table.ts';
import { cast, identifier, selectList } from '../../sql.ts';
import type { Row, TableDefinition } from '../../table-definition.ts';
import type { DuckDbEngine } from './engine.ts';

/** A relation with the definition's columns of the matching rows. One that the table does not have yet is null. */
export async function projection(
  engine: DuckDbEngine,
  table: Table,
  { columns }: TableDefinition,
  filter: Filter,
): Promise<string> {
  const stored = new Set(table.fields.map(({ name }) => name));
  const values = mapValues(columns, (type, name) => (stored.has(name) ? identifier(name) : cast('NULL', type)));
  return `(SELECT ${selectList(values)} FROM ${await engine.scan(table, filter, Object.keys(columns))})`;
}

/** Those rows, oldest first. */
export async function selectRows<T extends TableDefinition>(
  engine: DuckDbEngine,
  table: Table,
  definition: T,
  filter: Filter,
): Promise<Row<T>[]> {
  const order = definition.time ? `ORDER BY ${identifier(definition.time)}` : '';
  return engine.query(`FROM ${await projection(engine, table, definition, filter)} ${order}`);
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
