import { randomUUID } from 'node:crypto';
import type { Location } from '../../config/location.ts';
import { lend, type Staged } from '../../lakehouse/engines/engine.ts';
import type { Filter } from '../../lakehouse/filter.ts';
import { retryOnConflict } from '../../lakehouse/iceberg/catalog.ts';
import type { Table } from '../../lakehouse/iceberg/table.ts';
import { cast, selectList } from '../../lakehouse/sql.ts';
import type { TableDefinition } from '../../lakehouse/table-definition.ts';
import { checkRows, describeWrite, type WriteResult, writeTable } from '../../lakehouse/write.ts';
import { mapValues } from '../../support/collections.ts';
import { UsageError } from '../../support/errors.ts';
import type { Logger } from '../../support/log.ts';
import { count } from '../../support/text.ts';
import { endOfDay, startOfDay, type TimeRange, widen } from '../../support/time.ts';
import { chosenRange, locationsOrAll } from '../contract/common-flags.ts';
import type { Context } from '../contract/context.ts';
import type { FlagValues } from '../contract/flag.ts';
import type { TableJobDeclaration, tableJobFlags } from './define.ts';
import { checkAssertions, type Measures, measure } from './inspect.ts';
import { type LoadedInput, loadInputs, Progress } from './progress.ts';
import { locationsSql, resultSql } from './statement.ts';

type TableJobFlags = FlagValues<typeof tableJobFlags>;
type Outcome = Measures & Partial<WriteResult>;

const NOTHING_DONE: Outcome = { input_count: 0, output_count: 0, duplicate_count: 0, min_time: null, max_time: null };

/** What one run has to do. */
interface Plan {
  readonly locations: readonly Location[];
  /** Nothing for all that the inputs have. */
  readonly locationIds: readonly string[] | undefined;
  readonly merges: boolean;
  readonly inputs: readonly LoadedInput[];
  readonly range: TimeRange;
  /** Nothing in a dry run. */
  readonly target: Table | undefined;
  readonly properties: Readonly<Record<string, string>>;
}

export async function runTableJob(job: TableJobDeclaration, context: Context, flags: TableJobFlags): Promise<void> {
  const { log, config } = context;
  const started = performance.now();
  const runId = randomUUID();
  log.progress(job.name);
  const outcome = await retryOnConflict(async () => {
    const plan = await planRun(job, context, flags);
    return plan && execute(job, context, plan, runId);
  });
  const { inserted = 0, updated = 0, deleted = 0, ...measures } = outcome ?? NOTHING_DONE;
  const changes = flags.dryRun ? 'none written (dry run)' : describeWrite({ inserted, updated, deleted });
  const report: Logger['info'] = outcome ? log.info : (...event) => log.record('info', ...event);
  report('table_job', `${job.name}: ${outcome ? `${count(outcome.output_count, 'row')}, ${changes}` : 'up to date'}`, {
    table: `${config.storage.catalog}.${context.warehouse.nameOf(job.output)}`,
    ...job.variant?.(config),
    ...('run_id' in job.output.columns && { run_id: runId }),
    ...measures,
    inserted_count: inserted,
    updated_count: updated,
    deleted_count: deleted,
    engine: config.local_engine,
    up_to_date: !outcome,
    dry_run: flags.dryRun,
    duration_ms: Math.round(performance.now() - started),
    status: 'success',
  });
}

async function planRun(job: TableJobDeclaration, context: Context, flags: TableJobFlags): Promise<Plan | undefined> {
  const { config, warehouse } = context;
  const asked = chosenHours(flags);
  // The target is loaded before the inputs: a run that read older inputs than a rival then loses the commit to it.
  const existing = await warehouse.load(job.output);
  const inputs = await loadInputs(job, context);
  const empty = inputs.filter(({ stored }) => !stored?.snapshot);
  if (!existing?.snapshot && (empty.length === inputs.length || empty.some(({ required }) => required)))
    return undefined;
  const target = flags.dryRun ? undefined : await warehouse.fit(job.output, existing);
  for (const [index, { stored, ...input }] of inputs.entries()) {
    if (stored && !flags.dryRun) inputs[index] = { ...input, stored: await warehouse.fit(input.table, stored) };
  }

  const progress = new Progress(job, config, target, flags.location);
  const stale = asked ?? (flags.fullRefresh ? {} : await progress.staleRange(inputs));
  if (!stale) return undefined;

  const locations = locationsOrAll(config, flags);
  const locationIds = flags.location ? [flags.location] : job.everyLocation ? undefined : locations.map(({ id }) => id);
  const merges = flags.mode === 'merge';
  return {
    locations: job.everyLocation ? config.locations : locations,
    locationIds,
    merges,
    inputs,
    range: wholeDaysIfDated(job.output, job.wholeHistory ? (asked ?? {}) : stale),
    target,
    properties: progress.after(asked && job.wholeHistory ? 'cuts' : asked || merges ? 'partial' : 'whole', inputs),
  };
}

function chosenHours(flags: TableJobFlags): TimeRange | undefined {
  const days = chosenRange(flags);
  const [from, to] = [flags.start ?? days?.from, flags.end ?? days?.to];
  if (from && to && from > to) throw new UsageError('The start is after the end; swap them.');
  return (from || to) && { from, to };
}

/** A row for a day is made from all of that day's hours. */
function wholeDaysIfDated({ columns, time = '' }: TableDefinition, range: TimeRange): TimeRange {
  return columns[time] === 'date'
    ? { from: range.from && startOfDay(range.from), to: range.to && endOfDay(range.to) }
    : range;
}

async function execute(job: TableJobDeclaration, context: Context, plan: Plan, runId: string): Promise<Outcome> {
  const { config } = context;
  const { output } = job;
  const { range, target, properties } = plan;
  const engine = await context.engine();
  const within = ({ columns, time }: TableDefinition, times: TimeRange): Filter => ({
    ...('location_id' in columns && plan.locationIds && { location_id: plan.locationIds }),
    ...(time && { [time]: times }),
  });

  const inputs: Record<string, string> = {};
  for (const { alias, table, stored, lookBackHours = 0, lookAheadHours = 0 } of plan.inputs) {
    const needed = within(table, widen(range, lookBackHours, lookAheadHours));
    inputs[alias] = stored ? await engine.scan(stored, needed) : emptyRelation(table);
  }
  const scope = { ...within(output, job.wholeHistory ? {} : range), ...job.variant?.(config) };
  const relations: Record<string, string> = { ...inputs, locations: locationsSql(plan.locations) };
  const held: Staged[] = [];
  for (const [alias, compute] of Object.entries(job.iterated ?? {})) {
    held.push(await compute(engine, inputs));
    relations[alias] = `(SELECT * FROM ${held.at(-1)?.relation})`;
  }
  const computed = engine.hold(resultSql(job, config, relations, scope, { id: runId, at: new Date() }));
  return lend(
    computed.finally(async () => {
      for (const { release } of held) await release();
    }),
    async (result) => {
      await checkAssertions(engine, job, result);
      const measures = await measure(engine, job, config, Object.values(inputs), result);
      if (!target) {
        await checkRows(engine, output, result);
        return measures;
      }
      const options = plan.merges
        ? ({ mode: 'merge', properties } as const)
        : ({ mode: 'replace', scope, properties } as const);
      return { ...measures, ...(await writeTable(engine, { definition: output, table: target }, result, options)) };
    },
  );
}

function emptyRelation({ columns }: TableDefinition): string {
  return `(SELECT ${selectList(mapValues(columns, (type) => cast('NULL', type)))} WHERE FALSE)`;
}
