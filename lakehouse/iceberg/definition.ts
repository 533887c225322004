// From a table's definition to Iceberg's schema and partition spec.
import { AisError } from '../../support/errors.ts';
import { type ColumnType, dataTypeOf, type TableDefinition } from '../table-definition.ts';
import type { NewTable } from './catalog.ts';
import { currentSchema, type Field, type TableMetadata } from './metadata.ts';
import { LAST_ADDED, type TableUpdate } from './updates.ts';

const FIRST_PARTITION_FIELD_ID = 1000;

function icebergType(type: ColumnType): string {
  return dataTypeOf(type).replace('timestamp', 'timestamptz').replace('decimal', 'decimal(38, 4)');
}

// Every field is optional to Iceberg, or Spark would refuse a MERGE whose source merely might hold a null.
function fieldsOf(columns: readonly [string, ColumnType][], lastId: number): Field[] {
  return columns.map(([name, type], index) => ({
    id: lastId + index + 1,
    name,
    required: false,
    type: icebergType(type),
  }));
}

export function newTable({ columns, partitionBy = [], description }: TableDefinition): NewTable {
  const idOf = (column: string): number => Object.keys(columns).indexOf(column) + 1;
  const partitionFields = partitionBy.map((part, index) => ({
    ...(typeof part === 'string'
      ? { name: part, transform: 'identity', 'source-id': idOf(part) }
      : { name: `${part.monthOf}_month`, transform: 'month', 'source-id': idOf(part.monthOf) }),
    'field-id': FIRST_PARTITION_FIELD_ID + index,
  }));
  return {
    schema: { type: 'struct', 'schema-id': 0, fields: fieldsOf(Object.entries(columns), 0) },
    spec: { 'spec-id': 0, fields: partitionFields },
    properties: { comment: description, 'write.parquet.compression-codec': 'zstd' },
  };
}

/** A table without the key's columns is someone else's, and a setting names it by mistake. */
export function checkHasKey(metadata: TableMetadata, { name, key }: TableDefinition): void {
  const absent = key.find((column) => !currentSchema(metadata).fields.some((field) => field.name === column));
  if (!absent) return;
  throw new AisError(
    `The table at ${metadata.location} has no column ${absent}, so it is not AIS's ${name}; check "tables" in the config, or use another warehouse.`,
  );
}

/** The updates that add the columns a table lacks. Columns that only the table has are left alone. */
export function addMissingColumns(metadata: TableMetadata, definition: TableDefinition): TableUpdate[] {
  checkHasKey(metadata, definition);
  const { name, columns } = definition;
  const schema = currentSchema(metadata);
  const missing = Object.entries(columns).filter(([column, type]) => {
    const field = schema.fields.find((candidate) => candidate.name === column);
    if (field && field.type !== icebergType(type)) {
      throw new AisError(
        `Column ${column} of table ${name} is ${JSON.stringify(field.type)} where AIS needs "${icebergType(type)}"; rename that column or use another warehouse.`,
      );
    }
    return !field;
  });
  if (missing.length === 0) return [];
  const lastId = metadata['last-column-id'];
  const schemaId = Math.max(...metadata.schemas.map((known) => known['schema-id'])) + 1;
  return [
    {
      action: 'add-schema',
      schema: { ...schema, 'schema-id': schemaId, fields: [...schema.fields, ...fieldsOf(missing, lastId)] },
      'last-column-id': lastId + missing.length,
    },
    { action: 'set-current-schema', 'schema-id': LAST_ADDED },
  ];
}
