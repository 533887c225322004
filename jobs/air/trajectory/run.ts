import { posix } from 'node:path';
import type { Config } from '../../../config/schema.ts';
import type { Table } from '../../../lakehouse/iceberg/table.ts';
import { readTable } from '../../../lakehouse/warehouse.ts';
import { type NewRow, writeRows } from '../../../lakehouse/write-rows.ts';
import { mapConcurrently } from '../../../support/collections.ts';
import { usableCores } from '../../../support/container.ts';
import { sha256 } from '../../../support/hash.ts';
import { count } from '../../../support/text.ts';
import { HOUR_MS, isoSeconds, span } from '../../../support/time.ts';
import { withWorkerPool } from '../../../support/worker-pool.ts';
import { DATA_KINDS } from '../../../tables/air-quality.ts';
import { trajectoryRuns } from '../../../tables/origin.ts';
import { locationsOrAll } from '../../framework/contract/common-flags.ts';
import type { Context } from '../../framework/contract/context.ts';
import type { FlagValues } from '../../framework/contract/flag.ts';
import { BadFile } from '../../framework/files/bad-file.ts';
import { localCopy, rawUri, withScratch } from '../../framework/files/raw-store.ts';
import { runBatches } from '../../framework/files/run-batches.ts';
import { type EnsembleRequest, type Outcome, tryEnsembles } from './ensembles.ts';
import type { runFlags } from './flags.ts';
import { runHysplit } from './hysplit.ts';
import { MAX_GAP_MS } from './model/meteorology.ts';
import { type Batch, hoursOf, pendingBatches, startsAt } from './plan.ts';

const OWN_MODEL = 'ais-kinematic-1';

type RunFlags = FlagValues<typeof runFlags>;
type Run = NewRow<typeof trajectoryRuns>;

type RunEnsembles = (request: EnsembleRequest) => Promise<Outcome[]>;

export async function runTrajectories(context: Context, flags: RunFlags): Promise<void> {
  const { config } = context;
  const batches: Batch[] = [];
  let doneCount = 0;
  for (const location of locationsOrAll(config, flags)) {
    const pending = await pendingBatches(context, flags, location);
    batches.push(...pending.batches);
    doneCount += pending.doneCount;
  }
  const threads = Math.min(config.hysplit.threads ?? usableCores(), batches.length);
  const starts = batches.flatMap(({ ensembles }) => ensembles.map(({ time }) => new Date(time)));
  await withModel(config, flags.dryRun ? 1 : threads, (model) =>
    runBatches(context, {
      event: 'trajectories',
      jobName: 'hysplit-run',
      batches,
      concurrency: threads,
      dryRun: flags.dryRun,
      period: span(starts.map((time) => ({ from: time, to: time }))) ?? {},
      counts: { input_count: starts.length, duplicate_count: doneCount, ...countsOf([]) },
      async process(batch) {
        const runs = flags.dryRun ? [] : await runBatch(context, batch, model);
        return { counts: countsOf(runs), errors: runs.flatMap(({ error_message }) => error_message ?? []) };
      },
      describe: ({ output_count, ended_early_count }) =>
        `${count(output_count, 'path')} in ${count(starts.length, 'ensemble')}, ${ended_early_count} ended early`,
      describeErrors: ([first], { error_count }) =>
        `${count(error_count, 'path')} failed (${first}); fix that, and run hysplit-run for those dates.`,
    }),
  );
}

function countsOf(runs: readonly Run[]): Record<`${'output' | 'trajectory' | 'error' | 'ended_early'}_count`, number> {
  const withStatus = (status: string): number => runs.filter((run) => run.status === status).length;
  const succeeded = runs.length - withStatus('failed');
  return {
    output_count: succeeded,
    trajectory_count: succeeded,
    error_count: withStatus('failed'),
    ended_early_count: withStatus('ended_early'),
  };
}

/** The user's HYSPLIT, or else our own model on worker threads. */
function withModel(
  { hysplit: { executable } }: Config,
  threads: number,
  use: (model: RunEnsembles) => Promise<void>,
): Promise<void> {
  if (executable) return use((request) => runHysplit(executable, request));
  const task = { module: new URL('./ensembles.js', import.meta.url), run: tryEnsembles };
  return withWorkerPool(task, threads > 1 ? threads : 0, (run) =>
    use(async (request) => {
      const result = await run(request);
      if ('badFile' in result) throw new BadFile(result.badFile);
      return result;
    }),
  );
}

async function runBatch(
  context: Context,
  { location, direction, ensembles }: Batch,
  model: RunEnsembles,
): Promise<Run[]> {
  const { config, warehouse } = context;
  const { executable } = config.hysplit;
  const hours = hoursOf(config, direction);
  const reach = ensembles.flatMap(({ time }) => [time, time + hours * HOUR_MS]);
  const met = (ensembles[0]?.met ?? []).filter(
    ({ first_time, last_time }) =>
      Number(first_time) < Math.max(...reach) + MAX_GAP_MS && Number(last_time) > Math.min(...reach) - MAX_GAP_MS,
  );
  const starts = ensembles.map(({ time }) => startsAt(config, location, direction, time));
  const outcomes = await withScratch(async (scratch) => {
    const metPaths = await mapConcurrently(met, ({ arl_path }) => localCopy(context, arl_path, scratch));
    return model({ hours, ensembles: starts, metPaths });
  }).catch((error): Outcome[] => {
    if (!(error instanceof BadFile)) throw error;
    return ensembles.map(() => ({
      error: `${met.map(({ arl_path }) => posix.basename(arl_path)).join(' or ')}: ${error.message}`,
    }));
  });
  const runs = await mapConcurrently([...ensembles.entries()], async ([index, { time, scheduled, knownAt }]) => {
    const outcome = outcomes[index] ?? { error: 'no result' };
    const init_time = new Date(time);
    const name = `${location.id}_${direction}_${isoSeconds(init_time).replace(/\D/g, '').slice(0, 10)}`;
    const output = 'tdump' in outcome && {
      output_path: rawUri(context, 'tdump', init_time, name),
      output_checksum: sha256(outcome.tdump),
    };
    if (output) await warehouse.storage.write(output.output_path, Buffer.from(outcome.tdump));
    const used = met.findLast(({ first_time }) => first_time <= init_time) ?? met[0];
    return (starts[index] ?? []).map(({ latitude, longitude, height }, number): Run => {
      const end_reason = 'tdump' in outcome ? (outcome.endReasons[number] ?? null) : null;
      return {
        run_id: `${name}_${latitude}_${longitude}_${height}`,
        location_id: location.id,
        direction,
        init_time,
        scheduled,
        known_at: new Date(knownAt),
        duration_hours: Math.abs(hours),
        init_lat: latitude,
        init_lon: longitude,
        init_alt_m: height,
        traj_no: number + 1,
        ...output,
        arl_path: used?.arl_path,
        met_source: used?.met_source ?? '',
        model: executable ? 'hysplit' : OWN_MODEL,
        end_reason,
        data_kind: DATA_KINDS.findLast((kind) => met.some(({ data_kind }) => data_kind === kind)) ?? 'model_output',
        status: statusOf(outcome, end_reason),
        error_message: 'error' in outcome ? outcome.error : null,
        spark_processed_at: new Date(),
      };
    });
  });
  const scope = {
    location_id: location.id,
    direction,
    model: [OWN_MODEL, 'hysplit'],
    init_time: ensembles.map(({ time }) => new Date(time)),
  };
  // A wrong setting makes every path fail, and must not cost the runs that had succeeded.
  const keepingSuccesses = async (table: Table): Promise<Run[]> => {
    const failed = runs.flat().filter(({ status }) => status === 'failed');
    if (failed.length === 0) return runs.flat();
    const init_time = failed.map((run) => run.init_time);
    const kept = await readTable(table, trajectoryRuns, { ...scope, init_time, status: ['success', 'ended_early'] });
    const keptTimes = new Set(kept.map((run) => Number(run.init_time)));
    return [...kept, ...runs.flat().filter((run) => !keptTimes.has(Number(run.init_time)))];
  };
  const target = { warehouse, engine: await context.embedded() };
  await writeRows(target, trajectoryRuns, keepingSuccesses, { mode: 'replace', scope });
  return runs.flat();
}

function statusOf(outcome: Outcome, endReason: string | null): string {
  if ('error' in outcome) return 'failed';
  return endReason ? 'ended_early' : 'success';
}
