import { randomUUID } from 'node:crypto';
import { Client, credentials, Metadata, type ServiceError } from '@grpc/grpc-js';
import { DataType, tableFromIPC, util } from 'apache-arrow';
import type { Value } from '../../table-definition.ts';
import type { ResultRow } from '../engine.ts';
import { sparkError } from './errors.ts';
import { type Call, errorIdIn, INTERRUPT_ALL, method, type Result } from './protocol.ts';

const DEFAULT_PORT = 15002;
const CONNECT_MS = 30_000;
const CLOSE_MS = 5000;

export interface StreamSource {
  readonly format: string;
  readonly options: Readonly<Record<string, string>>;
}

/** A Spark Connect session: SQL in, rows out. */
export class SparkClient {
  private readonly address: string;
  private readonly grpc: Client;
  private readonly metadata = new Metadata();
  private readonly identity: object;

  /** `remote` is `sc://host:port/;use_ssl=true;user_id=NAME;token=SECRET`, with everything after the host optional. */
  constructor(remote: string, token?: string) {
    const [, host = '', rest = ''] = /^sc:\/\/([^/]+)\/?(.*)$/.exec(remote) ?? [];
    const options = new URLSearchParams(rest.replaceAll(';', '&').replaceAll('+', '%2B'));
    this.address = /:\d+$/.test(host) ? host : `${host}:${DEFAULT_PORT}`;
    const security = options.get('use_ssl') === 'true' ? credentials.createSsl() : credentials.createInsecure();
    this.grpc = new Client(this.address, security, {
      'grpc.max_receive_message_length': -1,
      'grpc.enable_http_proxy': 0,
    });
    const bearer = options.get('token') ?? token;
    if (bearer) this.metadata.set('authorization', `Bearer ${bearer}`);
    this.identity = { session: randomUUID(), user: { id: options.get('user_id') ?? 'ais' } };
  }

  /** Sets options of this session alone. */
  async configure(settings: Readonly<Record<string, string>>): Promise<void> {
    const pairs = Object.entries(settings).map(([key, value]) => ({ key, value }));
    await this.call('Config', { operation: { set: { pairs } } }, CONNECT_MS);
  }

  async settings(keys: readonly string[]): Promise<Record<string, string>> {
    const result = await this.call('Config', { operation: { get: { keys } } }, CONNECT_MS);
    return Object.fromEntries(result?.pairs?.map(({ key, value }) => [key, value]) ?? []);
  }

  async sql(query: string): Promise<ResultRow[]> {
    return (await this.execute({ root: { sql: { query } } })).flatMap(({ batch }) => (batch ? rowsOf(batch.data) : []));
  }

  /**
   * Computes a query and names its rows; the result frees them. Unlike a cached table, a checkpoint forgets its plan,
   * which Spark would otherwise analyse again for every later statement.
   */
  async checkpoint(name: string, query: string): Promise<() => Promise<void>> {
    const results = await this.execute({
      command: { checkpoint: { input: { sql: { query } }, local: true, eager: true } },
    });
    const held = results.find((result) => result.checkpointed)?.checkpointed?.held;
    await this.execute({ command: { view: { name, input: { held } } } });
    return async () => {
      await this.sql(`DROP VIEW ${name}`);
      await this.execute({ command: { free: { held } } });
    };
  }

  /** Names a stream, so that SQL can read from it. */
  async defineStream(name: string, source: StreamSource): Promise<void> {
    await this.execute({ command: { view: { name, input: { read: { source, streaming: true } } } } });
  }

  /** Appends what a query over streams gives now to an Iceberg table, and waits for the end. */
  async appendStream(query: string, table: string, options: Readonly<Record<string, string>>): Promise<void> {
    const start = { input: { sql: { query } }, format: 'iceberg', mode: 'append', availableNow: true, table, options };
    const started = (await this.execute({ command: { start } })).find((result) => result.started)?.started;
    await this.execute({ command: { stream: { query: started?.query, awaitEnd: {} } } });
  }

  /** Cancels whatever the session is running, and frees what it has cached. */
  async close(): Promise<void> {
    // A server that is gone has nothing left to cancel.
    await this.call('Interrupt', { type: INTERRUPT_ALL }, CLOSE_MS)
      .then(() => this.call('ReleaseSession', {}, CLOSE_MS))
      .catch(() => {});
    this.grpc.close();
  }

  private async execute(plan: object): Promise<Result[]> {
    const call = this.grpc.makeServerStreamRequest(...method('ExecutePlan'), { ...this.identity, plan }, this.metadata);
    try {
      return await call.toArray();
    } catch (error) {
      throw sparkError(error, this.address, await this.causesOf(error as Partial<ServiceError>));
    }
  }

  /** A failed call carries only the outermost message, and Spark wraps a storage error several times. */
  private async causesOf({ metadata }: Partial<ServiceError>): Promise<string[]> {
    const [trailer] = metadata?.get('grpc-status-details-bin') ?? [];
    const id = trailer instanceof Buffer && errorIdIn(trailer);
    const details = id ? await this.call('FetchErrorDetails', { id }, CLOSE_MS).catch(() => undefined) : undefined;
    return details?.causes?.map(({ message }) => message) ?? [];
  }

  private call(name: Call, fields: object, timeoutMs: number): Promise<Result | undefined> {
    return new Promise((resolve, reject) => {
      const options = { deadline: Date.now() + timeoutMs };
      this.grpc.makeUnaryRequest(
        ...method(name),
        { ...this.identity, ...fields },
        this.metadata,
        options,
        (error, result) => (error ? reject(sparkError(error, this.address)) : resolve(result)),
      );
    });
  }
}

function rowsOf(arrow: Uint8Array): ResultRow[] {
  const table = tableFromIPC(arrow);
  return Array.from({ length: table.numRows }, (_, row) =>
    Object.fromEntries(
      table.schema.fields.map(({ name, type }, column) => [name, plain(table.getChildAt(column)?.get(row), type)]),
    ),
  );
}

function plain(value: unknown, type: DataType): Value | null {
  if (value === null || value === undefined) return null;
  if (DataType.isTimestamp(type) || DataType.isDate(type)) return new Date(Math.floor(Number(value)));
  if (DataType.isDecimal(type)) return util.BN.decimal(value as Uint32Array).valueOf(type.scale);
  return typeof value === 'bigint' ? Number(value) : (value as Value);
}
