import cassandra, { type Client } from 'cassandra-driver';
import { chunk } from 'es-toolkit/array/chunk';
import { mapValues } from 'es-toolkit/object/mapValues';
import type { Environment } from '../config/load.ts';
import { addressList } from '../config/plain.ts';
import type { CassandraConfig } from '../config/services.ts';
import { groupBy, mapConcurrently } from '../support/collections.ts';
import { AisError, messageOf, UsageError } from '../support/errors.ts';
import { isoDay } from '../support/time.ts';
import { type Columns, type DataType, dataTypeOf, type Value } from './table-definition.ts';

export interface ServingTable {
  readonly name: string;
  readonly columns: Columns;
  readonly partitionKey: readonly string[];
  readonly clusteringKey: readonly string[];
}

export type ServingRow = Readonly<Record<string, Value | null>>;

const { errors, types } = cassandra;
const CQL_TYPES: Record<DataType, string> = {
  string: 'text',
  int: 'int',
  long: 'bigint',
  double: 'double',
  boolean: 'boolean',
  timestamp: 'timestamp',
  date: 'date',
  decimal: 'decimal',
};
/** Keeps a batch under Cassandra's limit of 50 kB. */
const ROWS_PER_BATCH = 100;

/** One keyspace. It creates what it writes to, and takes the same values as an Iceberg table. */
export class Keyspace {
  /** How many of its calls have failed because a request timed out. */
  timeouts = 0;
  private readonly client: Client;
  private readonly config: CassandraConfig;
  private readonly name: string;

  constructor(config: CassandraConfig, env: Environment, name: string) {
    if (!config.host) throw new UsageError('This needs Cassandra; set CASSANDRA_HOST.');
    const { CASSANDRA_USERNAME: username, CASSANDRA_PASSWORD: password = '', CASSANDRA_CA_CERT: ca } = env;
    this.config = config;
    this.name = name;
    this.client = new cassandra.Client({
      contactPoints: addressList(config.host),
      localDataCenter: config.datacenter,
      ...(username && { credentials: { username, password } }),
      ...(config.tls && { sslOptions: { rejectUnauthorized: true, ...(ca && { ca }) } }),
      socketOptions: { readTimeout: 1000 * config.timeout_seconds },
      queryOptions: { prepare: true, isIdempotent: true, consistency: types.consistencies.localQuorum },
    });
  }

  async ensure({ name, columns, partitionKey, clusteringKey }: ServingTable): Promise<void> {
    const known = 'SELECT table_name FROM system_schema.tables WHERE keyspace_name = ?';
    const tables = await this.rows(known, [this.name]);
    if (tables.some(({ table_name }) => table_name === name)) return;
    const { datacenter, replication_factor } = this.config;
    const replication = `{'class': 'NetworkTopologyStrategy', '${datacenter}': ${replication_factor}}`;
    if (tables.length === 0)
      await this.rows(`CREATE KEYSPACE IF NOT EXISTS ${this.name} WITH replication = ${replication}`, []);
    const typed = Object.entries(columns).map(([column, type]) => `${column} ${CQL_TYPES[dataTypeOf(type)]}`);
    await this.rows(
      `CREATE TABLE IF NOT EXISTS ${this.name}.${name} (${typed}, PRIMARY KEY (${[`(${partitionKey})`, ...clusteringKey]}))`,
      [],
    );
  }

  upsert(table: ServingTable, rows: readonly ServingRow[]): Promise<void> {
    const names = Object.keys(table.columns);
    return this.inBatches(
      table,
      `INSERT INTO ${this.name}.${table.name} (${names}) VALUES (${names.map(() => '?')})`,
      names,
      rows,
    );
  }

  delete(table: ServingTable, rows: readonly ServingRow[]): Promise<void> {
    const key = [...table.partitionKey, ...table.clusteringKey];
    return this.inBatches(
      table,
      `DELETE FROM ${this.name}.${table.name} WHERE ${key.map((name) => `${name} = ?`).join(' AND ')}`,
      key,
      rows,
    );
  }

  /** The rows of one partition, within bounds on its first clustering column if there are any. */
  select(table: ServingTable, partition: ServingRow, bounds?: readonly [Value, Value]): Promise<ServingRow[]> {
    const [first] = table.clusteringKey;
    const terms = [
      ...table.partitionKey.map((name) => `${name} = ?`),
      ...(bounds ? [`${first} >= ?`, `${first} <= ?`] : []),
    ];
    const cql = `SELECT ${Object.keys(table.columns)} FROM ${this.name}.${table.name} WHERE ${terms.join(' AND ')}`;
    return this.rows(cql, [...parametersOf(table, table.partitionKey, partition), ...(bounds ?? [])]);
  }

  partitions({ name, partitionKey }: ServingTable): Promise<ServingRow[]> {
    return this.rows(`SELECT DISTINCT ${partitionKey} FROM ${this.name}.${name}`, []);
  }

  close(): Promise<void> {
    return this.client.shutdown();
  }

  /** A batch within one partition is one write. */
  private async inBatches(
    table: ServingTable,
    query: string,
    names: readonly string[],
    rows: readonly ServingRow[],
  ): Promise<void> {
    const partitions = groupBy(rows, (row) => JSON.stringify(table.partitionKey.map((name) => row[name])));
    const batches = [...partitions.values()].flatMap((group) => chunk(group, ROWS_PER_BATCH));
    const send = (batch: readonly ServingRow[]): Promise<unknown> =>
      this.client.batch(
        batch.map((row) => ({ query, params: parametersOf(table, names, row) })),
        { logged: false },
      );
    await mapConcurrently(batches, send, 16).catch((error) => this.fail(error));
  }

  private async rows(cql: string, parameters: unknown[]): Promise<ServingRow[]> {
    const rows: ServingRow[] = [];
    try {
      for await (const row of await this.client.execute(cql, parameters)) rows.push(mapValues({ ...row }, plain));
    } catch (error) {
      this.fail(error);
    }
    return rows;
  }

  private fail(error: unknown): never {
    const [inner] = Object.values((error as { innerErrors?: object }).innerErrors ?? {});
    if (isTimeout(inner ?? error)) this.timeouts++;
    const cause = messageOf(inner ?? error).replace(/\.$/, '');
    const remedy = /auth|password|permission/i.test(cause)
      ? 'check CASSANDRA_USERNAME and CASSANDRA_PASSWORD'
      : 'check that it is running, and CASSANDRA_HOST and "cassandra.datacenter"';
    throw new AisError(`Cassandra at ${this.config.host} failed (${cause}); ${remedy}.`, { cause: error });
  }
}

function isTimeout(error: unknown): boolean {
  const { readTimeout, writeTimeout } = types.responseErrorCodes;
  if (error instanceof errors.ResponseError) return error.code === readTimeout || error.code === writeTimeout;
  return error instanceof errors.OperationTimedOutError;
}

function parametersOf({ columns }: ServingTable, names: readonly string[], row: ServingRow): unknown[] {
  return names.map((name) => {
    const value = row[name] ?? null;
    // The driver would take the date in this machine's time zone.
    return columns[name] === 'date' && value instanceof Date ? isoDay(value) : value;
  });
}

function plain(value: unknown): Value | null {
  if (value instanceof types.LocalDate) return new Date(value.toString());
  if (value instanceof types.Long) return value.toNumber();
  return value instanceof types.BigDecimal ? value.toString() : (value as Value | null);
}
