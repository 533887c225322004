import type { Filter } from '../filter.ts';
import type { Table } from '../iceberg/table.ts';
import type { Value } from '../table-definition.ts';

export type ResultRow = Record<string, Value | null>;

/** The column of a change set that says `insert`, `update` or `delete`. */
export const CHANGE = '_change';

export interface ChangeSet {
  /** A relation with every column of the table, and `CHANGE`. */
  readonly relation: string;
  readonly rows: number;
  /** The column by which a large change can be made some months at a time. */
  readonly time: string | undefined;
  /** The columns that match a change to a stored row. Empty for a plain append. */
  readonly key: readonly string[];
  /** Holds for every changed row, so that files outside it need not be read. */
  readonly within: Filter;
  /** Table properties to set with the change. */
  readonly properties?: Readonly<Record<string, string>> | undefined;
}

/** A query's rows, materialized inside the engine. */
export interface Staged {
  readonly relation: string;
  readonly release: () => Promise<void>;
}

export async function withStaged<T>(staging: Promise<Staged>, use: (relation: string) => Promise<T>): Promise<T> {
  const { relation, release } = await staging;
  try {
    return await use(relation);
  } finally {
    await release();
  }
}

export interface WorkSize {
  /** About how many values it reads. */
  readonly cells: number;
  readonly isSliced?: boolean;
}

/** Runs SQL over Iceberg tables. All engines take the same SQL. */
export interface Engine {
  /** How many values, rows by columns, one statement should work on. Larger work is done in slices. */
  readonly cellsAtOnce: number;
  /** Runs work on as much of the machine as pays. */
  sizedFor<T>(size: WorkSize, work: () => Promise<T>): Promise<T>;
  /** A relation, for use after FROM, with the rows of this version of the table that match the filter. */
  scan(table: Table, filter?: Filter): Promise<string>;
  query<T = ResultRow>(sql: string): Promise<T[]>;
  /** Computes a query once, inside the engine. Further ones are slices, whose rows are added to its own. */
  materialize(...queries: readonly string[]): Promise<Staged>;
  /** Like `materialize`, for as long as `use` takes. */
  stage<T>(sql: string, use: (relation: string) => Promise<T>): Promise<T>;
  /** Commits the changes as one snapshot. Throws `CommitConflict` when another writer's commit is in the way. */
  apply(table: Table, changes: ChangeSet): Promise<void>;
  /** Rewrites the small files of each partition as one, and returns how many it replaced. Throws like `apply`. */
  compact(table: Table): Promise<number>;
  /** An expression for the named fields of a JSON object, as a struct of text. What is not JSON has none of them. */
  jsonFields(json: string, names: readonly string[]): string;
  close(): Promise<void>;
}
