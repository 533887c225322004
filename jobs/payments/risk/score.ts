import { literal } from '../../../lakehouse/sql.ts';
import { writeRows } from '../../../lakehouse/write-rows.ts';
import { runOnnx } from '../../../ml/onnx/run.ts';
import { AisError } from '../../../support/errors.ts';
import { count, round } from '../../../support/text.ts';
import type { TimeRange } from '../../../support/time.ts';
import { riskFeatures, riskModelRegistry, riskScores } from '../../../tables/payments-risk.ts';
import { chosenRange } from '../../framework/contract/common-flags.ts';
import type { Context } from '../../framework/contract/context.ts';
import type { FlagValues } from '../../framework/contract/flag.ts';
import { logRunSummary } from '../../framework/contract/run-summary.ts';
import type { riskScoreFlags } from './flags.ts';
import { loadEvents, loadRiskModel, RISK_SCHEMA_HASH } from './model.ts';

/** Late events and chargebacks change the features of recent payments. */
const RESCORED_DAYS = 3;

export async function scoreRisk(context: Context, flags: FlagValues<typeof riskScoreFlags>): Promise<void> {
  const { warehouse, log } = context;
  const entry = (await warehouse.read(riskModelRegistry)).find(({ status }) => status === 'production');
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
    event_id: events.ids[row] ?? '',
    event_time,
    score: round(scores[row] ?? 0, 5),
    data_kind: events.kinds[row] ?? '',
    ...common,
    in_sample: event_time <= new Date(model.trained_until),
  }));
  if (!flags.dryRun) await writeRows({ warehouse, engine: await context.embedded() }, riskScores, rows);
  logRunSummary(log, {
    event: 'risk_scores',
    message: `Scored ${count(rows.length, 'payment')}`,
    dryRun: flags.dryRun,
    fields: { ...common, output_count: rows.length },
  });
}

/** From the oldest payment without a score, or the last few days if those reach further back. */
async function unscored({ warehouse, embedded }: Context): Promise<TimeRange> {
  const features = await warehouse.load(riskFeatures);
  const scores = await warehouse.load(riskScores);
  if (!features || !scores) return {};
  const engine = await embedded();
  const [row] = await engine.query<{ start: Date | null }>(`
    SELECT least(min(event_time) FILTER (score IS NULL), max(event_time) FILTER (event_time <= ${literal(new Date())}) - INTERVAL ${RESCORED_DAYS} DAY) AS start
    FROM ${await engine.scan(features)} LEFT JOIN ${await engine.scan(scores)} USING (event_id, event_time)`);
  return { from: row?.start ?? undefined };
}
