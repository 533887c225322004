import { writeRows } from '../../../lakehouse/write-rows.ts';
import { runOnnx } from '../../../ml/onnx/run.ts';
import { maxBy } from '../../../support/collections.ts';
import { AisError } from '../../../support/errors.ts';
import { count, round } from '../../../support/text.ts';
import { addDays, type TimeRange } from '../../../support/time.ts';
import { riskModelRegistry, riskModelRuns, riskScores } from '../../../tables/payments-risk.ts';
import { chosenRange } from '../../contract/common-flags.ts';
import type { Context } from '../../contract/context.ts';
import type { FlagValues } from '../../contract/flag.ts';
import { changeRegistry, refuseUnlessForced } from '../../forecast/change-registry.ts';
import { holderOf, promotion, rollback } from '../../forecast/registry.ts';
import { loadEvents, loadRiskModel, RISK_MODEL, RISK_SCHEMA_HASH } from './model.ts';
import type { riskPromoteFlags, riskScoreFlags } from './risk.job.ts';

/** Late events and chargebacks change the features of recent payments. */
const RESCORED_DAYS = 3;

/** Of a run's two models it takes the one that did better in validation, so that the test period chooses nothing. */
export async function promoteRisk(context: Context, flags: FlagValues<typeof riskPromoteFlags>): Promise<void> {
  const runs = await context.warehouse.read(riskModelRuns);
  const id = flags.modelRunId ?? maxBy(runs, ({ created_at }) => created_at)?.model_run_id;
  const run = maxBy(
    runs.filter(({ model_run_id, model_version }) => id === model_run_id || id === model_version),
    (each) => each.validation_auc,
  );
  const registry = { table: riskModelRegistry, filter: { location_id: RISK_MODEL.location_id }, load: loadRiskModel };
  await changeRegistry(context, registry, flags, flags.rollback ? 'rollback' : 'promote', async (entries, act) => {
    if (flags.rollback) return rollback(entries, act);
    if (!run)
      throw new AisError(
        `There is no risk model run${id ? ` ${id}` : ''}; run "ais payments-risk-train", which prints the run's id.`,
      );
    const loses =
      run.auc < run.baseline_auc
        ? [`its AUC is ${run.auc.toFixed(3)} and that of one rule is ${run.baseline_auc.toFixed(3)}`]
        : [];
    refuseUnlessForced(context, run.model_version, loses, flags.force);
    return promotion(entries, run, 'production', { ...act, forced: flags.force });
  });
}

export async function scoreRisk(context: Context, flags: FlagValues<typeof riskScoreFlags>): Promise<void> {
  const { warehouse, log } = context;
  const entry = holderOf(await warehouse.read(riskModelRegistry), RISK_MODEL.horizon_hour, 'production');
  if (!entry)
    throw new AisError(
      'There is no production risk model; run "ais payments-risk-train", then "ais payments-risk-promote".',
    );
  if (entry.feature_schema_hash !== RISK_SCHEMA_HASH)
    throw new AisError('Schema hash mismatch: the risk model was trained on other features; train and promote again.');
  const model = await loadRiskModel(context, entry);
  const events = await loadEvents(context, { event_time: chosenRange(flags) ?? (await unscored(context)) });
  const scores = await runOnnx(model.onnx, events.inputs);
  const common = { model_version: entry.model_version, spark_processed_at: new Date() };
  const rows = events.times.map((event_time, row) => ({
    ...{
      event_id: events.ids[row] ?? '',
      event_time,
      score: round(scores[row] ?? 0, 5),
      data_kind: events.kinds[row] ?? '',
      ...common,
    },
    in_sample: event_time <= new Date(model.trained_until),
  }));
  if (!flags.dryRun) await writeRows({ warehouse, engine: await context.embedded() }, riskScores, rows);
  log.info('risk_scores', `Scored ${count(rows.length, 'payment')}`, {
    ...common,
    output_count: rows.length,
    dry_run: flags.dryRun,
    status: 'success',
  });
}

async function unscored({ warehouse, embedded }: Context): Promise<TimeRange> {
  const [table, engine] = [await warehouse.load(riskScores), await embedded()];
  const scored = table && (await engine.scan(table, { event_time: { to: new Date() } }));
  const [{ last = null } = {}] = scored
    ? await engine.query<{ last: Date | null }>(`SELECT max(event_time) AS last FROM ${scored}`)
    : [];
  return last ? { from: addDays(last, -RESCORED_DAYS) } : {};
}
