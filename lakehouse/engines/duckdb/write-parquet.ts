import { randomUUID } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { mapConcurrently } from '../../../support/collections.ts';
import { DAY_MS } from '../../../support/time.ts';
import { encodeBound } from '../../iceberg/bounds.ts';
import type { ByField, DataFile, PartitionValue } from '../../iceberg/manifest-schemas.ts';
import type { Field } from '../../iceberg/metadata.ts';
import { type WritablePartition, writablePartitions } from '../../iceberg/partitions.ts';
import type { Table } from '../../iceberg/table.ts';
import { columnList, identifier } from '../../sql.ts';
import { type DuckDbSession, quoted } from './session.ts';

const WIDE_TABLE_COLUMNS = 50;
const NARROW_LAYOUT = 'COMPRESSION zstd, COMPRESSION_LEVEL 1';
/** Zstandard is slow to start on each of many short columns, and a writer holds a whole row group in memory. */
const WIDE_LAYOUT = 'COMPRESSION snappy, ROW_GROUP_SIZE 16384';

type Pairs<T> = readonly { readonly key: string; readonly value: T }[];

/** A row of `COPY ... (RETURN_STATS)`. */
interface CopiedFile {
  readonly filename: string;
  readonly count: bigint;
  readonly file_size_bytes: bigint;
  readonly column_statistics: Pairs<Pairs<string>>;
  readonly partition_keys: Pairs<string> | null;
}

export interface WrittenFile {
  readonly dataFile: DataFile;
  readonly scratchPath: string;
}

/**
 * A row's partition as JSON text, so that nulls and awkward characters need no care, and equal to `partitionKey` of
 * the file that holds the row.
 */
export function partitionKeySql(partitions: readonly WritablePartition[]): string {
  const values = partitions.map(({ transform, column }) =>
    transform === 'identity'
      ? identifier(column)
      : `date_diff('${transform}', TIMESTAMP '1970-01-01', make_timestamp(epoch_us(${identifier(column)})))`,
  );
  return `CAST(json_array(${values.join(', ')}) AS VARCHAR)`;
}

export function partitionKey(partitions: readonly WritablePartition[], file: DataFile): string {
  const values = partitions.map(({ name }) => file.partition[name] ?? null);
  return JSON.stringify(values.map((value) => (typeof value === 'bigint' ? Number(value) : value)));
}

/** Writes each query's rows to the table's folder, one Parquet file a partition. They count once a commit lists them. */
export async function writeParquet(
  session: DuckDbSession,
  table: Table,
  queries: readonly string[],
  sortBy: readonly string[],
): Promise<WrittenFile[]> {
  const partitions = writablePartitions(table.metadata);
  const fieldIds = table.fields.map(({ name, id }) => `${quoted(name)}: ${id}`).join(', ');
  const layout = table.fields.length < WIDE_TABLE_COLUMNS ? NARROW_LAYOUT : WIDE_LAYOUT;
  const copySql = (sql: string): string => `
    COPY (
      SELECT *, hex(${partitionKeySql(partitions)}) AS _partition FROM (${sql})
      ${sortBy.length > 0 ? `ORDER BY ${columnList(sortBy)}` : ''}
    ) TO ${quoted(join(session.scratch, session.newName()))}
    (FORMAT parquet, ${layout}, WRITE_BLOOM_FILTER false,
      PARTITION_BY (_partition), OVERWRITE, FIELD_IDS {${fieldIds}}, RETURN_STATS)`;
  const results = await mapConcurrently(queries, (sql) => session.run(copySql(sql)), session.atOnce);
  const copied = results.flatMap((result) => result.getRowObjectsJS() as unknown as CopiedFile[]);
  return mapConcurrently(copied, async (file) => {
    const values: PartitionValue[] = JSON.parse(Buffer.from(file.partition_keys?.[0]?.value ?? '', 'hex').toString());
    const partition = partitions.map(({ name, type }, index) => {
      const value = values[index] ?? null;
      return [name, type === 'long' && value !== null ? BigInt(value) : value];
    });
    const dataFile: DataFile = {
      content: 0,
      file_path: `${table.location}/data/${randomUUID()}.parquet`,
      file_format: 'PARQUET',
      partition: Object.fromEntries(partition),
      record_count: file.count,
      file_size_in_bytes: file.file_size_bytes,
      ...columnMetrics(table.fields, file),
    };
    await table.storage.write(dataFile.file_path, await readFile(file.filename));
    return { dataFile, scratchPath: file.filename };
  });
}

/** No filter asks for a feature's value, and its metrics would be most of a wide table's manifests. */
function columnMetrics(all: readonly Field[], file: CopiedFile): Partial<DataFile> {
  const fields = all.length < WIDE_TABLE_COLUMNS ? all : all.filter(({ type }) => type !== 'double');
  const byColumn = new Map(file.column_statistics.map(({ key, value }) => [key, value]));
  const metric = <T>(name: string, read: (text: string, field: Field) => T | undefined): ByField<T> =>
    fields.flatMap((field) => {
      const text = byColumn.get(identifier(field.name))?.find(({ key }) => key === name)?.value;
      const value = text === undefined ? undefined : read(text, field);
      return value === undefined ? [] : { key: field.id, value };
    });
  return {
    value_counts: fields.map(({ id }) => ({ key: id, value: file.count })),
    null_value_counts: metric('null_count', (text) => BigInt(text)),
    nan_value_counts: metric('has_nan', (text) => (text === 'false' ? 0n : undefined)),
    lower_bounds: metric('min', (text, { type }) => boundOf(text, type)),
    upper_bounds: metric('max', (text, { type }) => boundOf(text, type)),
  };
}

/** A missing bound only costs pruning, so whatever is not understood is left out. */
function boundOf(text: string, type: Field['type']): Buffer | undefined {
  if (type === 'string' || type === 'int' || type === 'long') return encodeBound(type, text);
  if (type === 'boolean') return encodeBound(type, text === '1' || text === 'true');
  if (type === 'date' && /^\d{4}-\d\d-\d\d$/.test(text)) return encodeBound('int', Date.parse(text) / DAY_MS);
  if (type === 'double') return Number.isFinite(Number(text)) ? encodeBound(type, text) : undefined;
  const [, seconds, fraction = ''] = /^(\d{4}-\d\d-\d\d \d\d:\d\d:\d\d)(?:\.(\d+))?\+00$/.exec(text) ?? [];
  if (type !== 'timestamptz' || !seconds) return undefined;
  return encodeBound(
    type,
    BigInt(Date.parse(`${seconds.replace(' ', 'T')}Z`)) * 1000n + BigInt(fraction.padEnd(6, '0')),
  );
}
