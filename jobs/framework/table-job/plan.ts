// What one run of a table job has to read and write.

import type { Location } from '../../../config/location.ts';
import type { Table } from '../../../lakehouse/iceberg/table.ts';
import type { TableDefinition } from '../../../lakehouse/table-definition.ts';
import { AisError, UsageError } from '../../../support/errors.ts';
import { endOfDay, startOfDay, type TimeRange, widen } from '../../../support/time.ts';
import { chosenRange, locationsOrAll } from '../contract/common-flags.ts';
import type { Context } from '../contract/context.ts';
import { adapted, type TableJobDeclaration } from './declaration.ts';
import type { TableJobFlags } from './flags.ts';
import { type LoadedInput, loadInputs, Progress } from './progress.ts';

interface Ranges {
  /** The inputs are read for these times, widened by how far each looks back and ahead. */
  readonly read: TimeRange;
  /** The output's rows at these times are replaced. */
  readonly written: TimeRange;
}

export interface Plan extends Ranges {
  readonly locations: readonly Location[];
  /** Nothing for all that the inputs have. */
  readonly locationIds: readonly string[] | undefined;
  readonly merges: boolean;
  readonly inputs: readonly LoadedInput[];
  /** Nothing in a dry run. */
  readonly target: Table | undefined;
  readonly properties: Readonly<Record<string, string>>;
}

/** Nothing when the output is up to date. */
export async function planRun(
  job: TableJobDeclaration,
  context: Context,
  flags: TableJobFlags,
): Promise<Plan | undefined> {
  if (!((await job.isNeeded?.(context)) ?? true)) return undefined;
  const { config, warehouse } = context;
  const { asked, location } = applicableFlags(job, context, flags);
  // The target is loaded before the inputs: a run that read older inputs than a concurrent one then loses the commit to it.
  const existing = await warehouse.load(job.output);
  const inputs = await loadInputs(job, context);
  const empty = inputs.filter(({ stored }) => !stored?.snapshot);
  const givesNoRows = lacksInputs(inputs);
  const progress = new Progress(job, config, existing, location);
  if (!existing?.snapshot && givesNoRows) return undefined;
  const lost = empty.find(({ alias }) => givesNoRows || progress.hasRead(alias));
  if (lost && existing?.hasRows) throw lostInput(job, context, lost);

  const target = flags.dryRun ? undefined : await warehouse.createOrEvolve(job.output, existing);
  for (const [index, { stored, ...input }] of inputs.entries()) {
    if (stored && !flags.dryRun)
      inputs[index] = { ...input, stored: await warehouse.createOrEvolve(input.table, stored) };
  }
  const stale = asked ?? (flags.fullRefresh || flags.dryRun ? {} : await progress.staleRange(inputs));
  if (!stale) return undefined;

  const locations = locationsOrAll(config, { location });
  const merges = flags.mode === 'merge';
  const sample = job.rangeIsSample && progress.hasFullRun ? asked : undefined;
  const isFull = !!sample || !(asked || merges);
  return {
    ...rangesOf(job, stale, sample ? undefined : asked),
    locations: job.everyLocation ? config.locations : locations,
    locationIds: job.everyLocation && !location ? undefined : idsOf(locations, location),
    merges: merges && !sample,
    inputs,
    target,
    properties: progress.after(isFull ? 'full' : 'partial', inputs, sample),
  };
}

/** Whether a run without flags would find nothing to do. It reads only metadata. */
export async function isUpToDate(declared: TableJobDeclaration, context: Context): Promise<boolean> {
  if (!((await declared.isNeeded?.(context)) ?? true)) return true;
  const job = await adapted(declared, context);
  const output = await context.warehouse.load(job.output);
  const inputs = await loadInputs(job, context);
  return lacksInputs(inputs) || !(await new Progress(job, context.config, output, undefined).staleRange(inputs));
}

function lacksInputs(inputs: readonly LoadedInput[]): boolean {
  const empty = inputs.filter(({ stored }) => !stored?.snapshot);
  return empty.length === inputs.length || empty.some(({ required }) => required);
}

function idsOf(locations: readonly Location[], chosen: string | undefined): string[] {
  return chosen ? [chosen] : locations.map(({ id }) => id);
}

function rangesOf(job: TableJobDeclaration, stale: TimeRange, asked: TimeRange | undefined): Ranges {
  if (job.rangeIsSample) return { read: asked ?? {}, written: {} };
  if (job.wholeHistory) return { read: {}, written: asked ?? {} };
  const range = wholeDaysIfDated(job.output, asked ? widen(asked, job.rangeReachesBackHours ?? 0, 0) : stale);
  return { read: range, written: range };
}

/** A range or a location means nothing to a table without times or locations, which the user is told. */
function applicableFlags(
  { name, output }: TableJobDeclaration,
  { log }: Context,
  flags: TableJobFlags,
): { asked: TimeRange | undefined; location: string | undefined } {
  const days = chosenRange(flags);
  const from = flags.start ?? days?.from;
  const to = flags.end ?? days?.to;
  if (from && to && from > to) throw new UsageError('The start is after the end; swap them.');
  const ignored = (what: string): undefined =>
    void log.warn('flag_ignored', `${output.name} has no ${what}, so ${name} works on all of it.`);
  return {
    asked: (from || to) && (output.time ? { from, to } : ignored('times')),
    location: flags.location && ('location_id' in output.columns ? flags.location : ignored('locations')),
  };
}

/** A misspelt table name reads as an empty table, and the run would delete all that was made from the real one. */
function lostInput({ output }: TableJobDeclaration, { warehouse }: Context, { table }: LoadedInput): AisError {
  return new AisError(
    `${warehouse.nameOf(output)} was left as it is, because its input ${warehouse.nameOf(table)} is missing or was never written; check that name in the config, or start afresh with "ais reset --table ${output.name} --yes".`,
  );
}

/** A row for a day is made from all of that day's hours. */
function wholeDaysIfDated({ columns, time = '' }: TableDefinition, range: TimeRange): TimeRange {
  if (columns[time] !== 'date') return range;
  return { from: range.from && startOfDay(range.from), to: range.to && endOfDay(range.to) };
}
