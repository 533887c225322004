import type { Environment } from '../../../config/load.ts';
import type { Location } from '../../../config/location.ts';
import type { Config } from '../../../config/schema.ts';
import type { DuckDbEngine } from '../../../lakehouse/engines/duckdb/engine.ts';
import type { Engine } from '../../../lakehouse/engines/engine.ts';
import type { Warehouse } from '../../../lakehouse/warehouse.ts';
import { once } from '../../../support/collections.ts';
import type { Logger } from '../../../support/log.ts';
import { openWarehouse } from '../../../tables/open-warehouse.ts';

/** What the process gives a command. */
export interface ProcessContext {
  readonly config: Config;
  /** The config as the file and the variables alone give it, which is what scheduled jobs run with. */
  readonly configWithoutFlags?: () => Config;
  /** The value of `--config`, which a command that the user is told to run needs too. */
  readonly configFlag?: string | undefined;
  /** For secrets, which the config never holds. */
  readonly env: Environment;
  readonly log: Logger;
  /** Writes a result, and a line end, to standard output. */
  readonly print: (text: string) => void;
  /** Aborts when the process is asked to stop. */
  readonly signal: AbortSignal;
}

export interface Context extends ProcessContext {
  readonly warehouse: Warehouse;
  /** Those that were taken out of `config`, as their history is from elsewhere. Nothing until that was looked into. */
  readonly movedLocations?: readonly Location[];
  /** The engine that table jobs run on. It starts on first use. */
  readonly engine: () => Promise<Engine>;
  /** The engine in this process, for rows that are in memory. It starts on first use. */
  readonly embedded: () => Promise<DuckDbEngine>;
}

/** Gives `use` a context, and stops the engines that it started. */
export async function withContext<T>(
  processContext: ProcessContext,
  use: (context: Context) => Promise<T>,
): Promise<T> {
  const { config } = processContext;
  const started: Engine[] = [];
  const lazily = <E extends Engine>(start: () => Promise<E>): (() => Promise<E>) =>
    once(async () => {
      const engine = await start();
      started.push(engine);
      return engine;
    });
  const embedded = lazily(async () =>
    (await import('../../../lakehouse/engines/duckdb/engine.ts')).DuckDbEngine.open(config.duckdb_memory_mb),
  );
  const spark = lazily(async () =>
    (await import('../../../lakehouse/engines/spark/engine.ts')).SparkEngine.open(config),
  );
  const engine = config.local_engine === 'spark' ? spark : embedded;
  try {
    return await use({ ...processContext, warehouse: openWarehouse(config), embedded, engine });
  } finally {
    await Promise.all(started.map((engine) => engine.close()));
  }
}
