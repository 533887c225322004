// Reads rows without a SQL engine, for small tables and for the API.
import { parquetMetadata, parquetReadObjects } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { AisError, messageOf } from '../../support/errors.ts';
import type { Row, TableDefinition } from '../table-definition.ts';
import type { LiveFile, Table } from './table.ts';

/** The rows of one data file. A column added after the file was written is null. */
export async function readRows<T extends TableDefinition>(
  table: Table,
  definition: T,
  dataFile: LiveFile,
): Promise<Row<T>[]> {
  const file = new Uint8Array(await table.readFile(dataFile.file_path)).buffer;
  try {
    const metadata = parquetMetadata(file);
    const nameInFile = new Map(metadata.schema.map((element) => [element.field_id, element.name]));
    if (nameInFile.size === 1) throw table.unsupported('Parquet files without field ids', 'rewrite them with Spark');
    const sources = Object.keys(definition.columns).map((column) => {
      const field = table.fields.find(({ name }) => name === column);
      return {
        column,
        source: field && nameInFile.get(field.id),
        isDecimal: String(field?.type).startsWith('decimal'),
      };
    });
    const columns = sources.flatMap(({ source }) => source ?? []);
    const stored = await parquetReadObjects({ file, metadata, columns, compressors });
    const rows = stored.map((record) => {
      const row: Row = {};
      for (const { column, source, isDecimal } of sources) {
        const value = source === undefined ? null : (record[source] ?? null);
        if (typeof value === 'bigint') row[column] = Number(value);
        else row[column] = isDecimal && value !== null ? value.toFixed(4) : value;
      }
      return row;
    });
    return rows as Row<T>[];
  } catch (error) {
    if (error instanceof AisError) throw error;
    throw table.corrupt(dataFile.file_path, messageOf(error));
  }
}
