// Which version of its inputs a job's output reflects. It is kept in the output table's properties, so that it is
// committed, copied and dropped together with the rows. A run for one of several locations keeps a record of its own.

import type { Config } from '../../../config/schema.ts';
import { changedRange } from '../../../lakehouse/iceberg/changed-range.ts';
import type { Table } from '../../../lakehouse/iceberg/table.ts';
import { sha256 } from '../../../support/hash.ts';
import { span, type TimeRange, widen } from '../../../support/time.ts';
import type { Context } from '../contract/context.ts';
import type { Input, TableJobDeclaration } from './declaration.ts';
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
  /** The hours that readers are asked to take, in ISO 8601; see `rangeIsSample`. */
  readonly sample?: { readonly from?: string; readonly to?: string };
}

export class Progress {
  /** Whether the output may hold rows of a whole run for any location, also one whose mark was voided since. */
  readonly hasWholeRun: boolean;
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
    const stored = Object.entries(output?.metadata.properties ?? {}).filter(
      ([name]) => name === everywhere || name.startsWith(`${everywhere}@`),
    );
    this.hasWholeRun = stored.length > 0 && Number(output?.snapshot?.summary['total-records']) > 0;
    this.marks = new Map(stored.filter(([, text]) => text).map(([name, text]) => [name, JSON.parse(text)]));
    this.mark = this.marks.get(this.property) ?? this.marks.get(everywhere);
  }

  /** Whether a whole run made the output for these locations. */
  get wasWhole(): boolean {
    return !!this.mark;
  }

  /** Whether that run had this SQL and config, so that at most the inputs have moved on. */
  get isAsDeclared(): boolean {
    const isSampled = !!this.sample || this.covered.some(([, { sample }]) => sample);
    return this.mark?.definition === this.definition && !isSampled;
  }

  get sample(): TimeRange | undefined {
    const { from, to } = this.mark?.sample ?? {};
    return this.mark?.sample && { from: from ? new Date(from) : undefined, to: to ? new Date(to) : undefined };
  }

  /** Whether the last whole run found a snapshot of this input. */
  hasRead(alias: string): boolean {
    return [...this.marks.values()].some(({ snapshots }) => snapshots[alias]);
  }

  /** The marks that a whole run for these locations takes the place of. */
  private get covered(): [string, Mark][] {
    return [...this.marks].filter(([name]) => name === this.property || name.startsWith(`${this.property}@`));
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
   * definition than theirs.
   */
  after(run: 'whole' | 'partial', inputs: readonly LoadedInput[], sample?: TimeRange): Record<string, string> {
    const untrue = [
      ...[...this.marks].filter(([, { definition }]) => definition !== this.definition),
      ...this.covered.filter(([, mark]) => run === 'whole' && (sample || mark.sample)),
    ];
    const snapshots = inputs.map(({ alias, stored }) => [alias, stored?.snapshot?.['snapshot-id'].toString() ?? null]);
    const mark = { definition: this.definition, snapshots: Object.fromEntries(snapshots), sample };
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
