import { mapValues } from 'es-toolkit/object/mapValues';
import type { Location } from '../../../config/location.ts';
import { cast, identifier, selectList, sqlType } from '../../../lakehouse/sql.ts';
import { type ColumnType, dataTypeOf, isNullable, type TableDefinition } from '../../../lakehouse/table-definition.ts';
import { writeTable } from '../../../lakehouse/write.ts';
import { DATA_KINDS } from '../../../tables/air-quality.ts';
import type { StreamHandler } from './declaration.ts';
import { convertedColumns, limitFaults, rowFaults } from './row-faults.ts';

/** What a producer may leave out. */
const DEFAULTS: Readonly<Record<string, string>> = { ingested_at: 'appended_at', data_kind: "'measured'" };

function faultsOf(name: string, type: ColumnType, { time }: TableDefinition): [string, string][] {
  const given = `given.${identifier(name)}`;
  const value = identifier(name);
  const rules: [string, string | false][] = [
    [
      `${name} is not of type ${dataTypeOf(type)}`,
      dataTypeOf(type) !== 'string' && `${given} IS NOT NULL AND ${value} IS NULL`,
    ],
    [`${name} is missing`, !isNullable(type) && `${value} IS NULL`],
    // Both engines sort NaN above every number.
    [`${name} is out of range`, dataTypeOf(type) === 'double' && `abs(${value}) > 1e6`],
    [
      `${name} is not between 1940 and 2100`,
      dataTypeOf(type) === 'timestamp' && `coalesce(year(${value}), 2000) NOT BETWEEN 1940 AND 2100`,
    ],
    [
      `${name} is not a whole hour`,
      name === time && ['hour', 'ts'].includes(name) && `date_trunc('hour', ${value}) <> ${value}`,
    ],
    [
      `${name} is not one of ${DATA_KINDS.join(', ')}`,
      name === 'data_kind' && `${value} NOT IN (${DATA_KINDS.map((kind) => `'${kind}'`)})`,
    ],
  ];
  return rules.filter((rule): rule is [string, string] => !!rule[1]);
}

/** A message is a row as JSON. As in a direct write, the later of two wins and a null never replaces a value. */
export function bronzeHandler(definition: TableDefinition, locations: readonly Location[]): StreamHandler {
  const { columns, key } = definition;
  const typed = mapValues(columns, (type, name) => {
    const value = `TRY_CAST(given.${identifier(name)} AS ${sqlType(type)})`;
    return DEFAULTS[name] ? `coalesce(${value}, ${DEFAULTS[name]})` : value;
  });
  const newest = mapValues(columns, (type, name) => {
    const column = identifier(name);
    const derived = definition.derived?.[name];
    if (derived) return cast(derived, type);
    return key.includes(name)
      ? column
      : `max_by(${column}, CASE WHEN ${column} IS NOT NULL THEN kafka_offset * 65536 + kafka_partition END)`;
  });
  const faults = Object.entries(columns).flatMap(([name, type]) => faultsOf(name, type, definition));
  return {
    decoding: async () => ({
      fields: Object.keys(columns),
      columns: { ...typed, ...convertedColumns(definition) },
      faults: { ...Object.fromEntries(faults), ...rowFaults(definition, locations) },
      badValues: limitFaults(definition),
    }),
    write: ({ engine, events, table, properties }) =>
      engine.stage(
        `SELECT ${selectList(newest)} FROM ${events} AS events GROUP BY ${key.map(identifier)}`,
        async (rows) => {
          const written = await writeTable(engine, { definition, table }, rows, {
            mode: 'merge',
            keepValues: true,
            properties,
          });
          return { inserted_count: written.inserted, updated_count: written.updated };
        },
      ),
  };
}
