import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { DuckDBConnection, DuckDBInstance, DuckDBResultReader } from '@duckdb/node-api';
import { mapConcurrently } from '../../../support/collections.ts';
import { usableCores, usableMegabytes } from '../../../support/container.ts';
import { AisError, fullScratchDisk, messageOf } from '../../../support/errors.ts';
import { SPARK_DIALECT } from './dialect.ts';
import { duckdb } from './library.ts';

/** DuckDB's own form of a string, for the places where it takes no expression. */
export function quoted(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

const USUAL_MEGABYTES = 800;
/** What a thread needs for its own buffers, in a table of 200 columns. */
const MEGABYTES_A_CORE = 250;
const LEAST_MEGABYTES = 100;
/** A running statement holds one of Node's four threads for I/O, and files need one too. */
const MOST_AT_ONCE = 3;

/** DuckDB's own default takes 80% of the machine, which leaves a pod no room for Node. */
function mostMegabytes(): number {
  return Math.max(LEAST_MEGABYTES, Math.floor(0.6 * usableMegabytes()));
}

const isOutOfMemory = (error: unknown): boolean => messageOf(error).includes('Out of Memory');

/** An in-memory DuckDB with a scratch folder. */
export class DuckDbSession {
  readonly connection: DuckDBConnection;
  readonly scratch: string;
  /** Past these it spills to disk. */
  readonly megabytes: number;
  private readonly instance: DuckDBInstance;
  /** Connections beside the session's own. */
  private readonly running = new Set<DuckDBConnection>();
  private names = 0;
  private threads = usableCores();
  /** Megabytes for a statement that cannot spill enough, until they are taken. */
  private reserve: number | undefined;

  private constructor(instance: DuckDBInstance, connection: DuckDBConnection, scratch: string, megabytes: number) {
    this.megabytes = megabytes;
    this.instance = instance;
    this.connection = connection;
    this.scratch = scratch;
  }

  /** Without `megabytes`, a statement that can neither be sliced nor spill may take more than the usual. */
  static async open(megabytes?: number): Promise<DuckDbSession> {
    const cores = usableCores();
    const limit = megabytes ?? Math.min(mostMegabytes(), Math.max(USUAL_MEGABYTES, MEGABYTES_A_CORE * cores));
    const scratch = await mkdtemp(join(tmpdir(), 'ais-'));
    const instance = await duckdb.DuckDBInstance.create(':memory:', {
      temp_directory: join(scratch, 'spill'),
      memory_limit: `${limit}MB`,
      threads: String(cores),
      autoinstall_known_extensions: 'false',
      autoload_known_extensions: 'false',
    });
    const session = new DuckDbSession(instance, await instance.connect(), scratch, limit);
    session.reserve = megabytes ? undefined : mostMegabytes();
    await session.run(SPARK_DIALECT);
    return session;
  }

  run(sql: string): Promise<DuckDBResultReader> {
    return this.attempt(() => this.connection.runAndReadAll(sql));
  }

  /**
   * Runs statements that do not depend on each other, each on a thread of its own. Threads that share one statement
   * spin while they wait for each other, which costs a third more CPU.
   */
  async runConcurrently(statements: readonly string[]): Promise<DuckDBResultReader[]> {
    const atOnce = Math.min(
      statements.length,
      this.threads,
      MOST_AT_ONCE,
      Math.floor(this.megabytes / MEGABYTES_A_CORE),
    );
    if (atOnce <= 1) return mapConcurrently(statements, (sql) => this.run(sql), 1);
    const runApart = async (sql: string): Promise<DuckDBResultReader> => {
      const connection = await this.instance.connect();
      this.running.add(connection);
      try {
        return await this.attempt(() => connection.runAndReadAll(sql));
      } finally {
        this.running.delete(connection);
        connection.closeSync();
      }
    };
    // DuckDB counts one caller among its threads.
    return this.onThreads(this.threads - atOnce + 1, () => mapConcurrently(statements, runApart, atOnce));
  }

  /** Gives DuckDB's failures their remedy, after trying again with more memory if that was short. */
  async attempt<T>(statement: () => Promise<T>): Promise<T> {
    const hadReserve = !!this.reserve;
    try {
      return await statement();
    } catch (error) {
      if (!isOutOfMemory(error) || !hadReserve) throw duckDbError(error);
      await this.takeAllMemory();
      return this.attempt(statement);
    }
  }

  /** Holds `work` to one thread and, unless the config sets the memory, to `megabytes`. Past them it spills to disk. */
  async withResourceLimits<T>(megabytes: number, work: () => Promise<T>): Promise<T> {
    const memory = (await this.run(`SELECT current_setting('memory_limit')`)).getRows()[0]?.[0];
    if (this.reserve) await this.run(`SET memory_limit = '${Math.min(megabytes, this.reserve)}MB'`);
    return this.onThreads(1, work).finally(() => this.run(`SET memory_limit = '${memory}'`));
  }

  async onThreads<T>(count: number, work: () => Promise<T>): Promise<T> {
    const { threads } = this;
    if (threads === count) return work();
    await this.setThreads(count);
    return work().finally(() => this.setThreads(threads));
  }

  private async setThreads(threads: number): Promise<void> {
    this.threads = threads;
    await this.run(`SET threads = ${threads}`);
  }

  async takeAllMemory(): Promise<void> {
    const { reserve } = this;
    this.reserve = undefined;
    if (reserve) await this.run(`SET memory_limit = '${reserve}MB'`);
  }

  /** A name for a table or a scratch file that this session has not used. */
  newName(): string {
    return `ais_${++this.names}`;
  }

  async close(): Promise<void> {
    for (const connection of [this.connection, ...this.running]) connection.interrupt();
    this.connection.closeSync();
    this.instance.closeSync();
    await rm(this.scratch, { recursive: true, force: true, maxRetries: 3 });
  }
}

export function duckDbError(error: unknown): AisError {
  if (isOutOfMemory(error))
    return new AisError(
      'DuckDB ran out of memory; raise "duckdb_memory_mb", or work on fewer dates or locations at once.',
      { cause: error },
    );
  const [summary = ''] = messageOf(error).split(/\n\s*LINE \d/);
  return (
    fullScratchDisk(error) ?? new AisError(`DuckDB: ${summary.trim().replace(/\s*\n\s*/g, ' ')}`, { cause: error })
  );
}
