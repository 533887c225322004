import { mapValues } from 'es-toolkit/object/mapValues';
import type { Location } from '../../../config/location.ts';
import type { Config } from '../../../config/schema.ts';
import type { Filter } from '../../../lakehouse/filter.ts';
import { cast, columnList, filterSql, identifier, literal, selectList, valuesSql } from '../../../lakehouse/sql.ts';
import type { TableDefinition } from '../../../lakehouse/table-definition.ts';
import type { TableJobDeclaration } from './declaration.ts';

/** How many rows the SELECT gave for this row's key. */
export const COPIES = '_copies';

export function locationsSql(locations: readonly Location[]): string {
  return valuesSql(
    {
      location_id: 'string',
      location_name: 'string',
      latitude: 'double',
      longitude: 'double',
      timezone: 'string',
      target: 'string?',
    },
    locations.map(({ id, name, latitude, longitude, timezone, target }) => ({
      location_id: id,
      location_name: name,
      latitude,
      longitude,
      timezone,
      target,
    })),
  );
}

export function emptyRelation({ columns }: TableDefinition): string {
  return `(SELECT ${selectList(mapValues(columns, (type) => cast('NULL', type)))} WHERE FALSE)`;
}

/** The job's SELECT over the given relations: cut to the scope, one row a key, and cast to the output's columns. */
export function resultSql(
  job: TableJobDeclaration,
  config: Config,
  relations: Readonly<Record<string, string>>,
  scope: Filter,
  run: { readonly id: string; readonly at: Date },
): string {
  const { columns, key, lineage = [] } = job.output;
  const variant = job.variant?.(config) ?? {};
  const notVariant = (name: string): boolean => !(name in variant);
  const typed = mapValues(columns, (type, name) => {
    if (lineage.includes(name)) return cast(literal(type === 'string' ? run.id : run.at), type);
    return cast(notVariant(name) ? identifier(name) : literal(variant[name] ?? null), type);
  });
  const inScope = filterSql(Object.fromEntries(Object.entries(scope).filter(([name]) => notVariant(name))));
  const byKey = `PARTITION BY ${columnList(key.filter(notVariant))}`;
  const ranking = job.preferring
    ? { _rank: `row_number() OVER (${byKey} ORDER BY ${job.preferring})`, [COPIES]: `count(*) OVER (${byKey})` }
    : { _rank: '1', [COPIES]: job.copies ?? '1' };
  const named = Object.entries(relations).map(([name, relation]) => `${name} AS ${relation}`);
  return `
    WITH ${named.join(',\n')},
    selected AS (${job.select(config)}),
    ranked AS (SELECT *, ${selectList(ranking)} FROM selected WHERE ${inScope})
    SELECT ${selectList(typed)}, ${COPIES} FROM ranked WHERE _rank = 1`;
}
