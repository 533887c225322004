// Which version of its inputs a job's output reflects. It is kept in the output table's properties, so that it is
// committed, copied and dropped together with the rows. A run for one of several locations keeps a record of its own.
import type { Config } from '../../config/schema.ts';
import { changedRange } from '../../lakehouse/iceberg/changed-range.ts';
import type { Table } from '../../lakehouse/iceberg/table.ts';
import { sha256 } from '../../support/hash.ts';
import { span, type TimeRange, widen } from '../../support/time.ts';
import type { Context } from '../contract/context.ts';
import type { Input, TableJobDeclaration } from './define.ts';
import { locationsSql } from './statement.ts';

export const PROGRESS_PREFIX = 'ais.progress';

export interface LoadedInput extends Input {
  readonly alias: string;
  /** Nothing when the table does not exist. */
  readonly stored: Table | undefined;
}

interface Mark {
  /** A hash of the SQL and of the config that it depends on. */
  readonly definition: string;
  readonly snapshots: Readonly<Record<string, string | null>>;
}

export class Progress {
  private readonly definition: string;
  /** The property that a whole run for these locations sets. */
  private readonly property: string;
  /** Every mark of this job and variant, by property. */
  private readonly marks: ReadonlyMap<string, Mark>;
  private readonly mark: Mark | undefined;

  constructor(job: TableJobDeclaration, config: Config, output: Table | undefined, location: string | undefined) {
    this.definition = sha256(JSON.stringify([job.select(config), job.output.columns, locationsSql(config.locations)]));
    const everywhere = [PROGRESS_PREFIX, job.name, ...Object.values(job.variant?.(config) ?? {})].join('.');
    const isAll = !location || (!job.everyLocation && config.locations.length === 1);
    this.property = isAll ? everywhere : `${everywhere}@${location}`;
    this.marks = new Map(
      Object.entries(output?.metadata.properties ?? {})
        .filter(([name, text]) => text && (name === everywhere || name.startsWith(`${everywhere}@`)))
        .map(([name, text]) => [name, JSON.parse(text)]),
    );
    this.mark = this.marks.get(this.property) ?? this.marks.get(everywhere);
  }

  /** Whether a whole run made the output, and no run has cut it to a range since. */
  get wasWhole(): boolean {
    return !!this.mark;
  }

  /** Whether that run had this SQL and config, so that at most the inputs have moved on. */
  get isAsDeclared(): boolean {
    return this.mark?.definition === this.definition;
  }

  /** The output times that changes to the inputs can reach; nothing when the output is up to date. */
  async staleRange(inputs: readonly LoadedInput[]): Promise<TimeRange | undefined> {
    if (!this.isAsDeclared) return {};
    const reached: TimeRange[] = [];
    for (const { alias, table, stored, lookBackHours = 0, lookAheadHours = 0 } of inputs) {
      const since = this.mark?.snapshots[alias];
      const changed = stored ? await changedRange(stored, table.time ?? '', since ? BigInt(since) : null) : since && {};
      // A row that looks back is reached by earlier changes, so the widening is the mirror of the one for reading.
      if (changed) reached.push(widen(changed, lookAheadHours, lookBackHours));
    }
    return span(reached);
  }

  /**
   * The properties to commit with a run. A `partial` one leaves the marks true, unless it writes rows by another
   * definition than theirs; one that `cuts` drops the rows outside its range.
   */
  after(run: 'whole' | 'partial' | 'cuts', inputs: readonly LoadedInput[]): Record<string, string> {
    const untrue = [...this.marks].filter(([, { definition }]) => run === 'cuts' || definition !== this.definition);
    const snapshots = inputs.map(({ alias, stored }) => [alias, stored?.snapshot?.['snapshot-id'].toString() ?? null]);
    const mark: Mark = { definition: this.definition, snapshots: Object.fromEntries(snapshots) };
    return {
      ...Object.fromEntries(untrue.map(([name]) => [name, ''])),
      ...(run === 'whole' && { [this.property]: JSON.stringify(mark) }),
    };
  }
}

export async function loadInputs(job: TableJobDeclaration, { warehouse }: Context): Promise<LoadedInput[]> {
  const inputs: LoadedInput[] = [];
  for (const [alias, input] of Object.entries(job.inputs)) {
    inputs.push({ ...input, alias, stored: await warehouse.load(input.table) });
  }
  return inputs;
}

export async function loadProgress(job: TableJobDeclaration, context: Context, location?: string): Promise<Progress> {
  return new Progress(job, context.config, await context.warehouse.load(job.output), location);
}
