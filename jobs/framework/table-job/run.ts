import { randomUUID } from 'node:crypto';
import { type Staged, withStaged } from '../../../lakehouse/engines/engine.ts';
import type { Filter } from '../../../lakehouse/filter.ts';
import { retryOnConflict } from '../../../lakehouse/iceberg/catalog.ts';
import { describeWrite, type WriteResult, writeChecked } from '../../../lakehouse/write.ts';
import { mapConcurrently } from '../../../support/collections.ts';
import { count } from '../../../support/text.ts';
import { widen } from '../../../support/time.ts';
import type { Context } from '../contract/context.ts';
import { logRunSummary } from '../contract/run-summary.ts';
import { adapted, type TableJobDeclaration } from './declaration.ts';
import type { TableJobFlags } from './flags.ts';
import { inspect, type Measures } from './inspect.ts';
import { type Plan, planRun } from './plan.ts';
import { cellsRead, type Part, planSlices, rowsWithin } from './slices.ts';
import { emptyRelation, locationsSql, resultSql } from './statement.ts';

type Outcome = Measures & Partial<WriteResult>;

const NOTHING_DONE: Outcome = { input_count: 0, output_count: 0, duplicate_count: 0, min_time: null, max_time: null };

export async function runTableJob(
  declared: TableJobDeclaration,
  context: Context,
  flags: TableJobFlags,
): Promise<void> {
  const job = await adapted(declared, context);
  const { log, config } = context;
  const started = performance.now();
  const runId = randomUUID();
  log.progress(job.name);
  const outcome = await retryOnConflict(async () => {
    const plan = await planRun(job, context, flags);
    if (!plan) return undefined;
    const engine = await context.engine();
    const parts = await planSlices(job, plan, engine.cellsAtOnce);
    const size = { cells: await cellsRead(job, plan), isSliced: parts.length > 1 };
    return engine.sizedFor(size, () => execute(job, context, plan, parts, runId));
  });
  const { inserted = 0, updated = 0, deleted = 0, ...measures } = outcome ?? NOTHING_DONE;
  const changes = flags.dryRun ? 'none written' : describeWrite({ inserted, updated, deleted });
  const fields = {
    table: `${config.storage.catalog}.${context.warehouse.nameOf(job.output)}`,
    ...job.variant?.(config),
    ...job.logFields?.(config),
    ...('run_id' in job.output.columns && { run_id: runId }),
    ...measures,
    inserted_count: inserted,
    updated_count: updated,
    deleted_count: deleted,
    engine: config.local_engine,
    up_to_date: !outcome,
    duration_ms: Math.round(performance.now() - started),
  };
  const message = `${job.name}: ${outcome ? `${count(outcome.output_count, 'row')}, ${changes}` : 'up to date'}`;
  logRunSummary(log, { event: 'table_job', message, dryRun: flags.dryRun, quiet: !outcome, fields });
}

async function execute(
  job: TableJobDeclaration,
  context: Context,
  plan: Plan,
  parts: readonly Part[],
  runId: string,
): Promise<Outcome> {
  const { config } = context;
  const { output } = job;
  const { target, properties } = plan;
  const engine = await context.engine();
  const scan = async (part: Part): Promise<Record<string, string>> => {
    const relations: Record<string, string> = {};
    for (const { alias, table, stored, lookBackHours = 0, lookAheadHours = 0 } of plan.inputs) {
      const needed = rowsWithin(table, part, widen(part.read, lookBackHours, lookAheadHours));
      relations[alias] = stored ? await engine.scan(stored, needed) : emptyRelation(table);
    }
    return relations;
  };
  const scopeOf = (part: Part): Filter => ({ ...rowsWithin(output, part, part.written), ...job.variant?.(config) });

  const inputs = await scan(plan);
  const shared: Record<string, string> = { locations: locationsSql(plan.locations) };
  const run = { id: runId, at: new Date() };
  const sqlOf = async (part: Part): Promise<string> =>
    resultSql(job, config, { ...(part === plan ? inputs : await scan(part)), ...shared }, scopeOf(part), run);
  const write = async (result: string): Promise<Outcome> => {
    const { checked, measures } = await inspect(engine, job, config, Object.values(inputs), result);
    if (!target) return measures;
    const options = plan.merges
      ? ({ mode: 'merge', properties } as const)
      : ({ mode: 'replace', scope: scopeOf(plan), properties } as const);
    return { ...measures, ...(await writeChecked(engine, { definition: output, table: target }, checked, options)) };
  };

  const materialized: Staged[] = [];
  try {
    for (const [alias, compute] of Object.entries(job.iterated ?? {})) {
      materialized.push(await compute(engine, inputs));
      shared[alias] = `(SELECT * FROM ${materialized.at(-1)?.relation})`;
    }
    if (job.isProjection && parts.length > 1) return await write(`(${await sqlOf(plan)})`);
    return await withStaged(engine.materialize(...(await mapConcurrently(parts, sqlOf, 1))), write);
  } finally {
    for (const { release } of materialized) await release();
  }
}
