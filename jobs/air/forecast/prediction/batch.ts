import { count } from '../../../../support/text.ts';
import { isoSeconds } from '../../../../support/time.ts';
import { perHorizon } from '../../../../tables/horizons.ts';
import type { Baseline } from '../../../../tables/predictions.ts';
import { chosenRange } from '../../../framework/contract/common-flags.ts';
import type { Context } from '../../../framework/contract/context.ts';
import type { Failures } from '../../../framework/contract/each-location.ts';
import { logRunSummary } from '../../../framework/contract/run-summary.ts';
import type { PredictFlags } from '../flags.ts';
import { BASELINE_TITLES } from '../model/evaluate.ts';
import { storeCurrentCurves } from './current-curve.ts';
import { forecastTargets, type Outcome, type PlannedForecast } from './outcomes.ts';
import { storeRawForecasts } from './raw-forecasts.ts';
import { describeForecast } from './report.ts';
import type { IsWithdrawn, Prediction } from './rows.ts';
import { storePoints, storePredictions } from './store.ts';

/** Forecasts for each target, and stores them all in one commit a table. */
export async function predictBatch(
  context: Context,
  { planned, flags }: { readonly planned: readonly PlannedForecast[]; readonly flags: PredictFlags },
  failures: Failures,
): Promise<void> {
  const started = new Date();
  const outcomes = await forecastTargets(context, planned, flags, failures);
  const isBackfill = !!(flags.baseHour ?? chosenRange(flags));
  const changed =
    flags.dryRun || outcomes.length === 0 ? undefined : await store(context, outcomes, isBackfill, started);
  for (const outcome of outcomes) {
    const { target, tooOld } = outcome;
    await failures.attempt(context, target.location.id, async (own) => {
      report(own, outcome, changed?.get(target.location.id) ?? 0, flags);
      if (tooOld) throw tooOld;
    });
  }
}

/** Returns how many rows changed for each location. */
async function store(
  context: Context,
  outcomes: readonly Outcome[],
  isBackfill: boolean,
  started: Date,
): Promise<ReadonlyMap<string, number>> {
  // A forecast that another run has made meanwhile may know of hours that this one does not.
  const isWithdrawn: IsWithdrawn = (row) =>
    !isBackfill &&
    row.created_at < started &&
    outcomes.some((each) => each.latest.model_status === 'production' && each.isWithdrawn(row));
  const { changed, isServed } = await storePredictions(
    context,
    outcomes.flatMap(({ rows }) => rows),
    isBackfill,
    isWithdrawn,
  );
  const served = outcomes.flatMap(({ rows, curves }) =>
    curves.filter((_, index) => isServed(rows[index] as Prediction)),
  );
  await storePoints(context, served.flat());
  const candidates = outcomes.filter(({ latest }) => isServed(latest)).map(({ current }) => current);
  await storeCurrentCurves(context, candidates, isWithdrawn);
  // The cache comes last, as the forecast does not wait for it.
  await storeRawForecasts(
    context,
    outcomes.flatMap(({ raw }) => raw),
    started,
  );
  return changed;
}

function report({ log, print }: Context, outcome: Outcome, changed: number, { dryRun }: PredictFlags): void {
  const { target, hasModel, rows, latest, curves, runs } = outcome;
  if (!hasModel) {
    const title = BASELINE_TITLES[latest.baseline as Baseline];
    log.warn('baseline', `${target.id} has no production model, so its forecast is ${title}.`, {
      baseline: latest.baseline,
    });
  }
  if (latest.missing_sources) {
    const message = `The forecast is made without ${latest.missing_sources}, so it is less sure; check that source.`;
    log.warn('degraded', message, { missing_sources: latest.missing_sources.split(',') });
  }
  const inSample = rows.filter((row) => row.in_sample).length;
  if (inSample > 0) {
    log.warn(
      'in_sample',
      `The model trained on ${count(inSample, 'base hour')} of these, which are marked and not scored; use "ais backtest" to judge the past.`,
    );
  }
  const what = rows.length > 1 ? `${count(rows.length, 'forecast')} up to` : 'Forecast from';
  const fields = {
    input_count: rows.length,
    output_count: dryRun ? 0 : rows.length,
    changed_count: changed,
    base_hour: latest.base_hour,
    ...perHorizon((horizon) => [`model_version_${horizon}h`, latest[`model_version_${horizon}h`]]),
    feature_version: latest.feature_version,
    feature_schema_hash: latest.feature_schema_hash,
    data_kind: latest.data_kind,
  };
  logRunSummary(log, { event: 'forecast', message: `${what} ${isoSeconds(latest.base_hour)}`, dryRun, fields });
  print(describeForecast(latest, curves.at(-1) ?? [], runs));
}
