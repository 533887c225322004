import type { Config } from '../../../config/schema.ts';
import type { Engine, Staged } from '../../../lakehouse/engines/engine.ts';
import type { TableDefinition } from '../../../lakehouse/table-definition.ts';
import type { Context } from '../contract/context.ts';
import type { Flags } from '../contract/flag.ts';
import type { Workload } from '../contract/job.ts';

export interface Input {
  readonly table: TableDefinition;
  /** How far before an output row's time the SELECT reads this table. @default 0 */
  readonly lookBackHours?: number;
  /** How far after it. @default 0 */
  readonly lookAheadHours?: number;
  /** Without rows in this table the SELECT gives none, so it need not run. @default false */
  readonly required?: boolean;
}

export interface TableJobDeclaration {
  readonly name: string;
  readonly aliases?: readonly string[];
  readonly summary: string;
  /** The relations that the SELECT can name. It can also name `locations`, which has the config's columns. */
  readonly inputs: Readonly<Record<string, Input>>;
  readonly output: TableDefinition;
  /** Gives the output's columns by name, except lineage ones. The runner casts them and cuts the rows to the range. */
  select(config: Config): string;
  /** Further relations for the SELECT, computed beforehand from the inputs: in many statements, or once for all slices. */
  readonly iterated?: Readonly<
    Record<string, (engine: Engine, inputs: Readonly<Record<string, string>>) => Promise<Staged>>
  >;
  /** Column values that set this run's rows apart from others in the output, such as a version. The runner adds them. */
  variant?(config: Config): Readonly<Record<string, string>>;
  /** An ORDER BY whose first row wins when the SELECT repeats a key. Without it, a repeated key is an error. */
  readonly preferring?: string;
  /** For a SELECT that drops repeats itself: its column that says how many rows each one stands for. */
  readonly copies?: string;
  /** The SELECT only picks rows and columns, so a large result is read again from the inputs instead of being held. */
  readonly isProjection?: boolean;
  /** A row can depend on any other, so the inputs are read whole, and a change recomputes every row. */
  readonly wholeHistory?: boolean;
  /**
   * For a `wholeHistory` dataset: a range says which hours it is made from. Once a full build has made its rows they
   * stay, and the range is recorded for their readers until the next build.
   */
  readonly rangeIsSample?: boolean;
  /** A new row takes the place of one up to this much earlier, so a ranged run has to start that far back. @default 0 */
  readonly rangeReachesBackHours?: number;
  /** It covers whatever locations its inputs have, also those that the config does not name. */
  readonly everyLocation?: boolean;
  /** By what must hold: a query over `result` for the rows that break it. */
  readonly assertions?: Readonly<Record<string, string>>;
  /** Further log fields: SQL aggregates over the output's rows, alone or in named groups. */
  measures?(config: Config): Readonly<Record<string, string | Readonly<Record<string, string>>>>;
  /** Further log fields that follow from the config alone, so that a run with nothing to do has them too. */
  logFields?(config: Config): Readonly<Record<string, string>>;
  /** Where the columns depend on the config or the warehouse: what takes the place of the above for a run. */
  adapt?(context: Context): Promise<Partial<Pick<TableJobDeclaration, 'inputs' | 'output' | 'select' | 'assertions'>>>;
  /** A job that nothing reads from has nothing to do. @default always */
  isNeeded?(context: Context): Promise<boolean>;
  /** Flags beyond the standard ones. The SELECT sees only the config, so each needs a `setting`. */
  readonly flags?: Flags;
  readonly workload?: Workload;
}

/** The declaration as this run has it. */
export async function adapted(job: TableJobDeclaration, context: Context): Promise<TableJobDeclaration> {
  return { ...job, ...(await job.adapt?.(context)) };
}
