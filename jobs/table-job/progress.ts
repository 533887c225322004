// Which version of its inputs a job's output reflects. It is kept in the output table's properties, so that it is
// committed, copied and dropped together with the rows.
import type { Config } from '../../config/schema.ts';
import { changedRange } from '../../lakehouse/iceberg/changed-range.ts';
import type { Table } from '../../lakehouse/iceberg/table.ts';
import { sha256 } from '../../support/hash.ts';
import { span, type TimeRange, widen } from '../../support/time.ts';
import type { Context } from '../contract/context.ts';
import type { Input, TableJobDeclaration } from './define.ts';
import { locationsSql } from './statement.ts';

export interface LoadedInput extends Input {
  readonly alias: string;
  /** Nothing when the table does not exist. */
  readonly stored: Table | undefined;
}

export interface Progress {
  /** A hash of the SQL and of the config that it depends on. */
  readonly definition: string;
  readonly snapshots: Readonly<Record<string, string | null>>;
}

export const PROGRESS_PREFIX = 'ais.progress';

export function progressProperty(job: TableJobDeclaration, config: Config): string {
  return [PROGRESS_PREFIX, job.name, ...Object.values(job.variant?.(config) ?? {})].join('.');
}

export function definitionOf(job: TableJobDeclaration, config: Config): string {
  return sha256(JSON.stringify([job.select(config), job.output.columns, locationsSql(config.locations)]));
}

/** Whether a whole run with this SQL and config made the output, so that at most its inputs have moved on. */
export async function wasBuiltAsDeclared(job: TableJobDeclaration, { config, warehouse }: Context): Promise<boolean> {
  const recorded = (await warehouse.load(job.output))?.metadata.properties?.[progressProperty(job, config)];
  return !!recorded && (JSON.parse(recorded) as Progress).definition === definitionOf(job, config);
}

export function progressAt(definition: string, inputs: readonly LoadedInput[]): Progress {
  const snapshots = inputs.map(({ alias, stored }) => [alias, stored?.snapshot?.['snapshot-id'].toString() ?? null]);
  return { definition, snapshots: Object.fromEntries(snapshots) };
}

/** The output times that changes to the inputs can reach; nothing when the output is up to date. */
export async function staleRange(
  recorded: string | undefined,
  definition: string,
  inputs: readonly LoadedInput[],
): Promise<TimeRange | undefined> {
  const progress: Progress | undefined = recorded ? JSON.parse(recorded) : undefined;
  if (progress?.definition !== definition) return {};
  const reached: TimeRange[] = [];
  for (const { alias, table, stored, lookBackHours = 0, lookAheadHours = 0 } of inputs) {
    const since = progress.snapshots[alias];
    const changed = stored ? await changedRange(stored, table.time ?? '', since ? BigInt(since) : null) : since && {};
    // A row that looks back is reached by earlier changes, so the widening is the mirror of the one for reading.
    if (changed) reached.push(widen(changed, lookAheadHours, lookBackHours));
  }
  return span(reached);
}
