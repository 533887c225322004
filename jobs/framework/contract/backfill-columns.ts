import { mapValues } from 'es-toolkit/object/mapValues';
import { retryOnConflict } from '../../../lakehouse/iceberg/catalog.ts';
import { cast, identifier, selectList } from '../../../lakehouse/sql.ts';
import type { TableDefinition } from '../../../lakehouse/table-definition.ts';
import { writeTable } from '../../../lakehouse/write.ts';
import type { Context } from './context.ts';

/** The table property that lists the derived columns which every stored row has. */
const BACKFILLED = 'ais.backfilled-columns';

/** Fills a table's derived columns in the rows of an older release, once. Returns whether a row changed. */
export async function backfillDerivedColumns(context: Context, definition: TableDefinition): Promise<boolean> {
  const { warehouse } = context;
  const { derived = {}, columns } = definition;
  const names = Object.keys(derived);
  if (names.length === 0) return false;
  return retryOnConflict(async () => {
    const stored = await warehouse.load(definition);
    if (!stored?.snapshot || stored.metadata.properties?.[BACKFILLED] === names.join()) return false;
    const table = await warehouse.createOrEvolve(definition, stored);
    const engine = await context.engine();
    const values = mapValues(columns, (type, name) => (derived[name] ? cast(derived[name], type) : identifier(name)));
    const lacking = names.map((name) => `${identifier(name)} IS NULL`).join(' OR ');
    const rows = `(SELECT ${selectList(values)} FROM ${await engine.scan(table)} AS stored WHERE ${lacking})`;
    const properties = { [BACKFILLED]: names.join() };
    const { updated } = await writeTable(engine, { definition, table }, rows, { mode: 'merge', properties });
    return updated > 0;
  });
}
