import type { Config } from '../../../config/schema.ts';
import { AisError, UsageError } from '../../../support/errors.ts';
import type { Filter } from '../../filter.ts';
import { CommitConflict } from '../../iceberg/catalog.ts';
import type { Table } from '../../iceberg/table.ts';
import { columnList, filterSql, identifier, literal, sameKey, selectList } from '../../sql.ts';
import {
  CHANGE,
  type ChangeSet,
  type Engine,
  type ResultRow,
  type Staged,
  type WorkSize,
  withStaged,
} from '../engine.ts';
import { SharedSetting } from '../shared-setting.ts';
import { SparkClient, type StreamSource } from './client.ts';
import { SparkError } from './errors.ts';
import { catalogSecretSettings, catalogSettings, SMALL_WORK_SETTINGS, SQL_SETTINGS } from './settings.ts';

/** Under this, compiling a statement and sharing it out take longer than running it. */
const CELLS_FOR_A_CLUSTER = 1_000_000;
const [SMALL, LARGE] = [0, 1];

/** Runs everything inside Spark. Only counts and other summaries come back. */
export class SparkEngine implements Engine {
  /** Spark shares out and spills its work by itself. */
  readonly cellsAtOnce = Number.POSITIVE_INFINITY;
  private readonly client: SparkClient;
  private readonly catalog: string;
  private readonly scale = new SharedSetting(LARGE);
  /** The session's own values of the settings that small work changes. */
  private usualSettings: Record<string, string> | undefined;
  private names = 0;

  private constructor(client: SparkClient, catalog: string) {
    this.client = client;
    this.catalog = catalog;
  }

  static async open({ spark, storage }: Config): Promise<SparkEngine> {
    if (!spark.remote)
      throw new UsageError('--engine spark needs a server; set SPARK_REMOTE to sc://host:port, or use "ais submit".');
    const client = new SparkClient(spark.remote, process.env.SPARK_CONNECT_AUTHENTICATE_TOKEN);
    const ownCatalogSettings = Object.entries(spark.conf).filter(([key]) => key.startsWith('spark.sql.catalog.'));
    try {
      await client.configure({
        ...SQL_SETTINGS,
        ...catalogSettings(storage),
        ...catalogSecretSettings(storage, process.env),
        ...Object.fromEntries(ownCatalogSettings),
      });
    } catch (error) {
      await client.close();
      throw error;
    }
    return new SparkEngine(client, storage.catalog);
  }

  sizedFor<T>({ cells }: WorkSize, work: () => Promise<T>): Promise<T> {
    return this.scale.during(cells < CELLS_FOR_A_CLUSTER ? SMALL : LARGE, work);
  }

  async scan(table: Table, filter: Filter = {}): Promise<string> {
    const { snapshot, metadata } = table;
    if (table.moved)
      throw new AisError(`Table ${table.name} was moved from ${metadata.location}; run "ais ensure-iceberg" first.`);
    if (!snapshot) return `(SELECT * FROM ${this.nameOf(table)} WHERE FALSE)`;
    // Spark reads a snapshot with the schema that it was written under, which lacks the columns added since.
    const then =
      metadata.schemas.find((schema) => schema['schema-id'] === snapshot['schema-id'])?.fields ?? table.fields;
    const columns = table.fields.map(({ id, name, type }) => {
      const old = then.find((field) => field.id === id);
      if (old) return [name, identifier(old.name)];
      return [name, typeof type === 'string' ? `CAST(NULL AS ${type.replace('timestamptz', 'timestamp')})` : 'NULL'];
    });
    const pinned = `SELECT ${selectList(Object.fromEntries(columns))} FROM ${this.nameOf(table)} VERSION AS OF ${snapshot['snapshot-id']}`;
    return `(SELECT * FROM (${pinned}) AS pinned WHERE ${filterSql(filter)})`;
  }

  async query<T = ResultRow>(sql: string): Promise<T[]> {
    await this.applyScale();
    return (await this.client.sql(sql)) as T[];
  }

  async materialize(...queries: readonly string[]): Promise<Staged> {
    const sql = queries.length > 1 ? queries.map((query) => `(${query})`).join(' UNION ALL ') : queries.join();
    const relation = `ais_${++this.names}`;
    await this.applyScale();
    const free = await this.client.checkpoint(relation, sql);
    // Closing the session frees it too, and an error here would hide an earlier one.
    return { relation, release: () => free().catch(() => {}) };
  }

  stage<T>(sql: string, use: (relation: string) => Promise<T>): Promise<T> {
    return withStaged(this.materialize(sql), use);
  }

  async apply(table: Table, changes: ChangeSet): Promise<void> {
    await this.commit(table, this.writeSql(table, changes));
    // MERGE builds on whatever is current. If another commit came between, the changes were chosen against old rows,
    // so the caller must look again.
    const written = await table.reload();
    if (changes.key.length > 0 && written.snapshot?.['parent-snapshot-id'] !== table.snapshot?.['snapshot-id']) {
      throw new CommitConflict(table.name);
    }
    const { properties = {} } = changes;
    if (Object.keys(properties).length > 0) await written.commit([{ action: 'set-properties', updates: properties }]);
  }

  async compact(table: Table): Promise<number> {
    const options = `table => ${literal(this.nameOf(table))}, options => map('min-input-files', '2')`;
    const [result] = await this.commit(table, `CALL ${identifier(this.catalog)}.system.rewrite_data_files(${options})`);
    return Number(result?.rewritten_data_files_count);
  }

  jsonFields(json: string, names: readonly string[]): string {
    return `from_json(${json}, ${literal(names.map((name) => `\`${name}\` STRING`).join(', '))})`;
  }

  /** Runs Structured Streaming until it has appended to the table all that the source holds now. */
  async streamInto(table: Table, source: StreamSource, select: string, checkpoint: string): Promise<void> {
    const view = `ais_${++this.names}`;
    await this.applyScale();
    await this.client.defineStream(view, source);
    const options = { checkpointLocation: checkpoint, 'fanout-enabled': 'true' };
    await this.client.appendStream(`SELECT ${select} FROM ${view}`, this.nameOf(table), options);
    await this.client.sql(`DROP VIEW ${view}`);
  }

  close(): Promise<void> {
    return this.client.close();
  }

  private applyScale(): Promise<void> {
    return this.scale.update(async (scale) => {
      this.usualSettings ??= await this.client.settings(Object.keys(SMALL_WORK_SETTINGS));
      await this.client.configure(scale === SMALL ? SMALL_WORK_SETTINGS : this.usualSettings);
    });
  }

  private commit(table: Table, sql: string): Promise<ResultRow[]> {
    return this.query(sql).catch((error) => {
      throw error instanceof SparkError && error.isConflict ? new CommitConflict(table.name) : error;
    });
  }

  private writeSql(table: Table, { relation, key, within }: ChangeSet): string {
    const columns = columnList(table.fields.map(({ name }) => name));
    if (key.length === 0) return `INSERT INTO ${this.nameOf(table)} (${columns}) SELECT ${columns} FROM ${relation}`;
    // The deletions are listed among the changes, because WHEN NOT MATCHED BY SOURCE would rewrite every file.
    return `
      MERGE INTO ${this.nameOf(table)} AS old USING ${relation} AS changed
      ON ${sameKey(key, 'old', 'changed')} AND ${filterSql(within, 'old')}
      WHEN MATCHED AND changed.${CHANGE} = 'delete' THEN DELETE
      WHEN MATCHED THEN UPDATE SET *
      WHEN NOT MATCHED AND changed.${CHANGE} <> 'delete' THEN INSERT *`;
  }

  private nameOf(table: Table): string {
    return [this.catalog, ...table.name.split('.')].map((part) => `\`${part}\``).join('.');
  }
}
