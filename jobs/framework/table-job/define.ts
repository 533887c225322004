import type { Config } from '../../../config/schema.ts';
import type { Engine, Staged } from '../../../lakehouse/engines/engine.ts';
import type { TableDefinition } from '../../../lakehouse/table-definition.ts';
import { dryRun, engine, everyLocation, rangeFlags } from '../contract/common-flags.ts';
import { choice, endInstant, type Flags, instant, toggle } from '../contract/flag.ts';
import type { Job, Workload } from '../contract/job.ts';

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
  /** Further relations for the SELECT, which take more than one statement to compute from the inputs. */
  readonly iterated?: Readonly<
    Record<string, (engine: Engine, inputs: Readonly<Record<string, string>>) => Promise<Staged>>
  >;
  /** Column values that set this run's rows apart from others in the output, such as a version. The runner adds them. */
  variant?(config: Config): Readonly<Record<string, string>>;
  /** An ORDER BY whose first row wins when the SELECT repeats a key. Without it, a repeated key is an error. */
  readonly preferring?: string;
  /** For a SELECT that drops repeats itself: its column that says how many rows each one stands for. */
  readonly copies?: string;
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
  /** Flags beyond the standard ones. The SELECT sees only the config, so each needs a `setting`. */
  readonly flags?: Flags;
  readonly workload?: Workload;
}

export const tableJobFlags = {
  ...rangeFlags,
  start: instant('the first hour, in place of --start-date'),
  end: endInstant('the last hour, in place of --end-date'),
  mode: choice(['replace', 'merge'], 'merge keeps stored rows that the inputs no longer give (default: replace)'),
  fullRefresh: toggle('recompute everything, not only what changed', { env: 'FULL' }),
  location: everyLocation,
  dryRun,
  engine,
};

const { setting: _, ...anyLocation } = tableJobFlags.location;

export interface TableJob extends Job<typeof tableJobFlags> {
  readonly declaration: TableJobDeclaration;
}

export function isTableJob(job: Job): job is TableJob {
  return 'declaration' in job && 'select' in (job.declaration as object);
}

/** Whether the dates of a backfill apply to the job. One that reads all history finds what changed by itself. */
export function takesBackfillRange(job: Job): boolean {
  return 'startDate' in job.flags && !(isTableJob(job) && job.declaration.wholeHistory);
}

export function defineTableJob(declaration: TableJobDeclaration): TableJob {
  const { name, aliases = [], summary, inputs, output, flags, workload = {} } = declaration;
  return {
    name,
    aliases,
    summary,
    flags: { ...tableJobFlags, ...(declaration.everyLocation && { location: anyLocation }), ...flags },
    reads: Object.values(inputs).map(({ table }) => table),
    writes: [output],
    runtime: 'spark',
    workload,
    declaration,
    run: async (context, values) => (await import('./run.ts')).runTableJob(declaration, context, values),
  };
}
