// Which version of its inputs a job's output reflects. It is kept in the output table's properties, so that it is
// committed, copied and dropped together with the rows. A run for one of several locations keeps a record of its own.

import type { Config } from '../../../config/schema.ts';
import { changedRange } from '../../../lakehouse/iceberg/changed-range.ts';
import type { Table } from '../../../lakehouse/iceberg/table.ts';
import { sha256 } from '../../../support/hash.ts';
import { span, type TimeRange, widen } from '../../../support/time.ts';
import type { Context } from '../contract/context.ts';
import { adapted, type Input, type TableJobDeclaration } from './declaration.ts';
import { locationsSql } from './statement.ts';

export const PROGRESS_PREFIX = 'ais.progress';

export interface LoadedInput extends Input {
  readonly alias: string;
  /** Nothing when the table does not exist. */
  readonly stored: Table | undefined;
}

interface Checkpoint {
  /** A hash of the SQL and of the config that it depends on. */
  readonly definition: string;
  readonly snapshots: Readonly<Record<string, string | null>>;
  /** The hours that readers are asked to take, in ISO 8601; see `rangeIsSample`. */
  readonly sample?: { readonly from?: string; readonly to?: string };
}

export class Progress {
  /** Whether the output may hold rows of a full run for any location, also one whose checkpoint was voided since. */
  readonly hasFullRun: boolean;
  private readonly definition: string;
  /** The property that a full run for these locations sets. */
  private readonly property: string;
  /** Every checkpoint of this job and variant, by property. */
  private readonly checkpoints: ReadonlyMap<string, Checkpoint>;
  private readonly checkpoint: Checkpoint | undefined;

  constructor(job: TableJobDeclaration, config: Config, output: Table | undefined, location: string | undefined) {
    this.definition = sha256(JSON.stringify([job.select(config), job.output.columns, locationsSql(config.locations)]));
    const everywhere = [PROGRESS_PREFIX, job.name, ...Object.values(job.variant?.(config) ?? {})].join('.');
    const isAll = !location || (!job.everyLocation && config.locations.length === 1);
    this.property = isAll ? everywhere : `${everywhere}@${location}`;
    const stored = Object.entries(output?.metadata.properties ?? {}).filter(
      ([name]) => name === everywhere || name.startsWith(`${everywhere}@`),
    );
    this.hasFullRun = stored.length > 0 && !!output?.hasRows;
    this.checkpoints = new Map(stored.filter(([, text]) => text).map(([name, text]) => [name, JSON.parse(text)]));
    this.checkpoint = this.checkpoints.get(this.property) ?? this.checkpoints.get(everywhere);
  }

  /** Whether a full run made the output for these locations. */
  get wasFullyBuilt(): boolean {
    return !!this.checkpoint;
  }

  /** Whether that run had this SQL and config, so that at most the inputs have moved on. */
  get hasCurrentDefinition(): boolean {
    const isSampled = !!this.sample || this.covered.some(([, { sample }]) => sample);
    return this.checkpoint?.definition === this.definition && !isSampled;
  }

  get sample(): TimeRange | undefined {
    const { from, to } = this.checkpoint?.sample ?? {};
    return this.checkpoint?.sample && { from: from ? new Date(from) : undefined, to: to ? new Date(to) : undefined };
  }

  /** Whether the last full run found a snapshot of this input. */
  hasRead(alias: string): boolean {
    return [...this.checkpoints.values()].some(({ snapshots }) => snapshots[alias]);
  }

  /** The checkpoints that a full run for these locations takes the place of. */
  private get covered(): [string, Checkpoint][] {
    return [...this.checkpoints].filter(([name]) => name === this.property || name.startsWith(`${this.property}@`));
  }

  /** The output times that changes to the inputs can reach; nothing when the output is up to date. */
  async staleRange(inputs: readonly LoadedInput[]): Promise<TimeRange | undefined> {
    if (!this.hasCurrentDefinition) return {};
    const reached: TimeRange[] = [];
    for (const { alias, table, stored, lookBackHours = 0, lookAheadHours = 0 } of inputs) {
      const since = this.checkpoint?.snapshots[alias];
      const changed = stored ? await changedRange(stored, table.time ?? '', since ? BigInt(since) : null) : since && {};
      // A row that looks back is reached by earlier changes, so the widening is the mirror of the one for reading.
      if (changed) reached.push(widen(changed, lookAheadHours, lookBackHours));
    }
    return span(reached);
  }

  /**
   * The properties to commit with a run. A `partial` one leaves the checkpoints true, unless it writes rows by another
   * definition than theirs.
   */
  after(run: 'full' | 'partial', inputs: readonly LoadedInput[], sample?: TimeRange): Record<string, string> {
    const invalidated = [
      ...[...this.checkpoints].filter(([, { definition }]) => definition !== this.definition),
      ...this.covered.filter(([, checkpoint]) => run === 'full' && (sample || checkpoint.sample)),
    ];
    const snapshots = inputs.map(({ alias, stored }) => [alias, stored?.snapshot?.['snapshot-id'].toString() ?? null]);
    const checkpoint = { definition: this.definition, snapshots: Object.fromEntries(snapshots), sample };
    return {
      ...Object.fromEntries(invalidated.map(([name]) => [name, ''])),
      ...(run === 'full' && { [this.property]: JSON.stringify(checkpoint) }),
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
  return new Progress(await adapted(job, context), context.config, await context.warehouse.load(job.output), location);
}
