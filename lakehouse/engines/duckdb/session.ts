import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { DuckDBConnection, DuckDBInstance, DuckDBResultReader } from '@duckdb/node-api';
import { Semaphore } from 'es-toolkit/promise/semaphore';
import { usableCores, usableMegabytes } from '../../../support/container.ts';
import { AisError, fullScratchDisk, messageOf } from '../../../support/errors.ts';
import { SharedSetting } from '../shared-setting.ts';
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
const MEGABYTES_A_STATEMENT = 400;

/** DuckDB's own default takes 80% of the machine, which leaves a pod no room for Node. */
function mostMegabytes(): number {
  return Math.max(LEAST_MEGABYTES, Math.floor(0.6 * usableMegabytes()));
}

const isOutOfMemory = (error: unknown): boolean => messageOf(error).includes('Out of Memory');

/** An in-memory DuckDB with a scratch folder. Statements that are started together run side by side, on a connection each. */
export class DuckDbSession {
  /** The one that a statement gets when no other runs. */
  readonly connection: DuckDBConnection;
  readonly scratch: string;
  /** Past these it spills to disk. */
  readonly megabytes: number;
  readonly threads = new SharedSetting(usableCores());
  private readonly instance: DuckDBInstance;
  private readonly connections: DuckDBConnection[];
  private readonly busy = new Set<DuckDBConnection>();
  private readonly turns: Semaphore;
  /** How often a statement has started beside another. */
  private overlaps = 0;
  private takingAllTurns: Promise<unknown> | undefined;
  private isLimited = false;
  private names = 0;
  /** Megabytes for a statement that cannot spill enough, until they are taken. */
  private reserve: number | undefined;

  private constructor(instance: DuckDBInstance, connections: DuckDBConnection[], scratch: string, megabytes: number) {
    this.megabytes = megabytes;
    this.instance = instance;
    this.connections = connections;
    this.connection = connections[0] as DuckDBConnection;
    this.turns = new Semaphore(connections.length);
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
    const atOnce = Math.max(1, Math.min(cores, MOST_AT_ONCE, Math.floor(limit / MEGABYTES_A_STATEMENT)));
    const connections = await Promise.all(Array.from({ length: atOnce }, () => instance.connect()));
    const session = new DuckDbSession(instance, connections, scratch, limit);
    session.reserve = megabytes ? undefined : mostMegabytes();
    await session.run(SPARK_DIALECT);
    return session;
  }

  /** How many statements run side by side. */
  get atOnce(): number {
    return this.isLimited ? 1 : this.connections.length;
  }

  run(sql: string): Promise<DuckDBResultReader> {
    return this.withConnection((connection) => connection.runAndReadAll(sql));
  }

  /** Waits for a free one. */
  withConnection<T>(use: (connection: DuckDBConnection) => Promise<T>): Promise<T> {
    return this.attempt(async () => {
      await this.turns.acquire();
      const connection = this.connections.find((each) => !this.busy.has(each)) as DuckDBConnection;
      if (this.busy.add(connection).size > 1) this.overlaps++;
      try {
        await this.threads.update((count) => connection.run(`SET threads = ${count}`));
        return await use(connection);
      } finally {
        this.busy.delete(connection);
        this.turns.release();
      }
    });
  }

  /** Gives DuckDB's failures their remedy. One that was short of memory is tried again with more, or with no other beside it. */
  private async attempt<T>(statement: () => Promise<T>): Promise<T> {
    const { reserve, overlaps } = this;
    try {
      return await statement();
    } catch (error) {
      if (!isOutOfMemory(error)) throw duckDbError(error);
      if (reserve) await this.takeAllMemory();
      else if (this.overlaps > overlaps) await this.runOneAtATime();
      else throw duckDbError(error);
      return this.attempt(statement);
    }
  }

  /** For the rest of the session: all turns but one are taken and never given back. */
  private runOneAtATime(): Promise<unknown> {
    this.takingAllTurns ??= Promise.all(this.connections.slice(1).map(() => this.turns.acquire()));
    return this.takingAllTurns;
  }

  /** Holds `work` to one thread and, unless the config sets the memory, to `megabytes`. Past them it spills to disk. */
  async withResourceLimits<T>(megabytes: number, work: () => Promise<T>): Promise<T> {
    const memory = (await this.run(`SELECT current_setting('memory_limit')`)).getRows()[0]?.[0];
    if (this.reserve) await this.run(`SET memory_limit = '${Math.min(megabytes, this.reserve)}MB'`);
    this.isLimited = true;
    try {
      return await this.threads.during(1, work);
    } finally {
      this.isLimited = false;
      await this.run(`SET memory_limit = '${memory}'`);
    }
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
    for (const connection of this.connections) connection.interrupt();
    for (const connection of this.connections) connection.closeSync();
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
