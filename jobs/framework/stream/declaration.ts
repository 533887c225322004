import type { Config } from '../../../config/schema.ts';
import type { Engine } from '../../../lakehouse/engines/engine.ts';
import type { Table } from '../../../lakehouse/iceberg/table.ts';
import type { TableDefinition } from '../../../lakehouse/table-definition.ts';
import type { Context } from '../contract/context.ts';
import type { Workload } from '../contract/job.ts';

/** One micro-batch. */
export interface Batch {
  readonly context: Context;
  readonly engine: Engine;
  /** A relation with `kafka_partition`, `kafka_offset`, `appended_at` and the columns of `decoding`, for valid messages. */
  readonly events: string;
  readonly table: Table;
  /** When work on it began, by `performance.now()`. */
  readonly startedAt: number;
  /** Another batch follows at once. */
  readonly hasBacklog: boolean;
  /** The offsets after this batch. They must be committed together with its rows. */
  readonly properties: Readonly<Record<string, string>>;
}

export interface Decoding {
  /** The JSON fields to read. Expressions name each as `given.NAME`, which is text. */
  readonly fields: readonly string[];
  readonly columns: Readonly<Record<string, string>>;
  /** By reason: the condition, over the columns and `given`, that makes a message a dead letter. */
  readonly faults: Readonly<Record<string, string>>;
  /** By column: a fault that costs only that value. The rest is loaded, and the message is a dead letter too. */
  readonly badValues?: Readonly<Record<string, { readonly reason: string; readonly condition: string }>>;
}

export interface StreamHandler {
  /** It is asked again for each batch. */
  decoding(): Promise<Decoding>;
  /** Writes a batch, and returns log fields. It may see a batch again after a crash, and must then change nothing. */
  write(batch: Batch): Promise<Readonly<Record<string, number>>>;
  close?(): Promise<void>;
}

export interface StreamDeclaration {
  readonly name: string;
  readonly aliases?: readonly string[];
  readonly summary: string;
  topic(config: Config): string;
  /** The table that holds the offsets. */
  readonly output: TableDefinition;
  readonly alsoWrites?: readonly TableDefinition[];
  readonly workload?: Workload;
  open(context: Context): Promise<StreamHandler>;
}
