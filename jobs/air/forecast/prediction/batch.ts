import { AisError } from '../../../../support/errors.ts';
import { count } from '../../../../support/text.ts';
import { addHours, describeAge, isoSeconds, minutesSince } from '../../../../support/time.ts';
import { CURVE_HOURS, perHorizon } from '../../../../tables/horizons.ts';
import { modelRuns } from '../../../../tables/models.ts';
import type { Baseline } from '../../../../tables/predictions.ts';
import { chosenRange } from '../../../framework/contract/common-flags.ts';
import type { Context } from '../../../framework/contract/context.ts';
import type { Failures } from '../../../framework/contract/each-location.ts';
import { logRunSummary } from '../../../framework/contract/run-summary.ts';
import { chosenFeatures } from '../../features/feature-sets.ts';
import { isRowOf, keyOf, type Target } from '../../target.ts';
import type { PredictFlags } from '../flags.ts';
import { datasetFrom } from '../inputs/dataset.ts';
import { hourOf, valueAt } from '../inputs/series.ts';
import { BASELINE_TITLES } from '../model/evaluate.ts';
import { hasCurve } from '../model/model.ts';
import { checkDataKind, loadModelSet, type Run } from '../model/stored.ts';
import { forCurves } from '../training/recipe.ts';
import { type CurrentCurve, currentCurveOf, storeCurrentCurves } from './current-curve.ts';
import { featureRowsOf, withRecentRows } from './features.ts';
import { forecastWithModels, forecastWithoutModel } from './forecasts.ts';
import { describeForecast } from './report.ts';
import { type Features, type IsWithdrawn, type Point, type Prediction, pointsOf, predictionRows } from './rows.ts';
import { storePoints, storePredictions } from './store.ts';

export interface PlannedForecast {
  readonly target: Target;
  /** Without one, it is forecast by the best baseline. */
  readonly hasModel: boolean;
}

/** One target's forecasts, before they are stored. */
interface Outcome extends PlannedForecast {
  /** Oldest first. */
  readonly rows: readonly Prediction[];
  readonly latest: Prediction;
  /** One for each row. */
  readonly curves: readonly (readonly Point[])[];
  readonly current: CurrentCurve;
  readonly runs: readonly Run[];
  readonly tooOld: AisError | undefined;
  readonly isWithdrawn: IsWithdrawn;
}

/** Forecasts for each target, and stores them all in one commit a table. */
export async function predictBatch(
  context: Context,
  { planned, flags }: { readonly planned: readonly PlannedForecast[]; readonly flags: PredictFlags },
  failures: Failures,
): Promise<void> {
  const started = new Date();
  const outcomes: Outcome[] = [];
  const ids = planned.map(({ target }) => target.location.id);
  await withRecentRows(context, ids, async () => {
    for (const each of planned) {
      await failures.attempt(context, each.target.location.id, async (own) =>
        outcomes.push(await forecast(own, each, flags)),
      );
    }
  });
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

async function forecast(
  context: Context,
  { target, hasModel }: PlannedForecast,
  flags: PredictFlags,
): Promise<Outcome> {
  const { warehouse, config } = context;
  const models = hasModel ? await loadModelSet(context, target, flags.modelStatus) : undefined;
  const configured = chosenFeatures(config);
  const wanted = models ?? {
    featureVersion: configured.version,
    featureSet: configured,
    schemaHash: configured.schemaHash,
    trainedUntil: new Date(0),
  };
  const readsAll = models && !Object.values(models.at).every(hasCurve);
  const featureSet = readsAll ? wanted.featureSet : forCurves(wanted.featureSet);
  const { chosen, leadUpFrom, column } = await featureRowsOf(context, target, { ...wanted, featureSet }, flags);
  const { base_hour: lastHour, data_kind: dataKind } = chosen.at(-1) as Features;
  const tooOld = checkAge(context, target, lastHour, flags);
  const runs = await warehouse.read(modelRuns, keyOf(target));
  if (models) checkDataKind(models, dataKind, runs);

  const hours = column('base_hour') as Date[];
  const dataset = { ...(await datasetFrom(context, target, featureSet, hours, column, leadUpFrom)), dataKind };
  const { alertLevel } = target;
  const inference = models
    ? await forecastWithModels(models, dataset, hours.length - chosen.length, alertLevel)
    : forecastWithoutModel(dataset, alertLevel);
  const rows = predictionRows(chosen, inference);
  const latest = rows.at(-1) as Prediction;
  const curves = rows.map((row, index) => pointsOf(row, inference.forecasts, index, alertLevel));
  const current = await currentCurveOf(context, latest, curves.at(-1) ?? [], dataset.series, inference.drivers);
  // The series reaches as far as the curve.
  const isWithdrawn: IsWithdrawn = (row) =>
    isRowOf(target, row) &&
    row.base_hour > lastHour &&
    row.base_hour <= addHours(lastHour, CURVE_HOURS) &&
    Number.isNaN(valueAt(dataset.series.city, hourOf(row.base_hour)));
  return { target, hasModel, rows, latest, curves, current, runs, tooOld, isWithdrawn };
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

/** An unattended run still writes a curve that reaches into the future, and fails afterwards with the error that this returns. */
function checkAge(
  { config, log }: Context,
  { id }: Target,
  base_hour: Date,
  flags: PredictFlags,
): AisError | undefined {
  const limit = flags.maxFeatureAgeMinutes;
  // Hours that were asked for are a backfill, and old on purpose.
  const age = (flags.baseHour ?? chosenRange(flags)) ? 0 : minutesSince(base_hour);
  if (age <= (limit ?? config.checks.feature_max_minutes)) return undefined;
  const message = `The latest features of ${id} are from ${isoSeconds(base_hour)}, ${describeAge(age)} ago; import newer measurements and run "ais build", or set its "target" to cams if its monitors have stopped.`;
  if (limit === undefined) return void log.warn('old_features', message, { base_hour, age_minutes: age });
  if (flags.autoPromote && age < 60 * CURVE_HOURS) return new AisError(message);
  throw new AisError(message);
}
