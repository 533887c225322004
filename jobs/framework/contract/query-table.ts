import type { Filter } from '../../../lakehouse/filter.ts';
import type { TableDefinition } from '../../../lakehouse/table-definition.ts';
import type { Context } from './context.ts';

/** Runs an embedded query over a table's matching rows. A table that does not exist gives no result row. */
export async function queryTable<T>(
  { warehouse, embedded }: Context,
  definition: TableDefinition,
  filter: Filter,
  sql: (rows: string) => string,
): Promise<T[]> {
  const table = await warehouse.load(definition);
  if (!table) return [];
  const engine = await embedded();
  return engine.query<T>(sql(await engine.scan(table, filter)));
}
