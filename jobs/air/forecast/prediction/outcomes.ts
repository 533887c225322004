// From targets to their forecasts. Nothing is written here.

import { groupBy, once } from '../../../../support/collections.ts';
import { AisError, UsageError } from '../../../../support/errors.ts';
import { addHours, describeAge, isoSeconds, minutesSince, type TimeRange } from '../../../../support/time.ts';
import { servingFeatures } from '../../../../tables/features.ts';
import { CURVE_HOURS } from '../../../../tables/horizons.ts';
import { modelRuns } from '../../../../tables/models.ts';
import { chosenRange } from '../../../framework/contract/common-flags.ts';
import type { Context } from '../../../framework/contract/context.ts';
import type { Failures } from '../../../framework/contract/each-location.ts';
import { chosenFeatures } from '../../features/feature-sets.ts';
import { isRowOf, keyOf, type Target } from '../../target.ts';
import type { PredictFlags } from '../flags.ts';
import { hourOf, valueAt } from '../inputs/series.ts';
import { hasCurve } from '../model/model.ts';
import { checkDataKind, checkSchemaHash, loadModelSet, type ModelSet, type Run } from '../model/stored.ts';
import { forCurves } from '../training/recipe.ts';
import { type CurrentCurve, currentCurveOf } from './current-curve.ts';
import { type ChosenHours, chooseRows, type FeatureChoice, loadServingData, type ServingData } from './features.ts';
import { forecastWithModels, forecastWithoutModel } from './forecasts.ts';
import { keepsRawForecasts, type RawRow, rawRows } from './raw-forecasts.ts';
import { type Features, type IsWithdrawn, type Point, type Prediction, pointsOf, predictionRows } from './rows.ts';

export interface PlannedForecast {
  readonly target: Target;
  /** Without one, it is forecast by the best baseline. */
  readonly hasModel: boolean;
}

interface Loaded {
  readonly target: Target;
  readonly models: ModelSet | undefined;
  readonly features: FeatureChoice;
}

interface Ready extends ChosenHours, Pick<Outcome, 'runs' | 'tooOld'> {
  /** The rows of those hours, oldest first. */
  readonly chosen: readonly Features[];
}

/** One target's forecasts, before they are stored. */
export interface Outcome extends PlannedForecast {
  /** Oldest first. */
  readonly rows: readonly Prediction[];
  readonly latest: Prediction;
  /** One for each row. */
  readonly curves: readonly (readonly Point[])[];
  readonly current: CurrentCurve;
  readonly raw: readonly RawRow[];
  readonly runs: readonly Run[];
  readonly tooOld: AisError | undefined;
  readonly isWithdrawn: IsWithdrawn;
}

/** One for each target that did not fail. */
export async function forecastTargets(
  context: Context,
  planned: readonly PlannedForecast[],
  flags: PredictFlags,
  failures: Failures,
): Promise<Outcome[]> {
  const range = chosenRange(flags);
  if (flags.baseHour && range) throw new UsageError('Give either --base-hour or a range of dates, not both.');
  const asked = flags.baseHour ? { from: flags.baseHour, to: flags.baseHour } : range;

  const loaded: Loaded[] = [];
  for (const each of planned) {
    await failures.attempt(context, each.target.location.id, async (own) => loaded.push(await load(own, each, flags)));
  }
  const outcomes: Outcome[] = [];
  for (const group of groupBy(loaded, ({ features }) => featuresKey(features)).values()) {
    outcomes.push(...(await forecastGroup(context, group, asked, flags, failures)));
  }
  return outcomes;
}

async function load(context: Context, { target, hasModel }: PlannedForecast, flags: PredictFlags): Promise<Loaded> {
  const models = hasModel ? await loadModelSet(context, target, flags.modelStatus) : undefined;
  const configured = chosenFeatures(context.config);
  const { featureVersion, schemaHash, featureSet } = models ?? {
    featureVersion: configured.version,
    featureSet: configured,
    schemaHash: configured.schemaHash,
  };
  const readsAll = models && !Object.values(models.at).every(hasCurve);
  return {
    target,
    models,
    features: { featureVersion, schemaHash, featureSet: readsAll ? featureSet : forCurves(featureSet) },
  };
}

const featuresKey = ({ featureVersion, schemaHash, featureSet }: FeatureChoice): string =>
  [featureVersion, schemaHash, ...featureSet.features].join();

/** For targets that read the same features. */
async function forecastGroup(
  context: Context,
  group: readonly Loaded[],
  asked: TimeRange | undefined,
  flags: PredictFlags,
  failures: Failures,
): Promise<Outcome[]> {
  const { features } = group[0] as Loaded;
  const serving = await context.warehouse.load(servingFeatures);
  const targets = group.map(({ target }) => target);
  // Each read is for all, and is made when the first needs it. Its failure is then that of each, and of no other group.
  const rowsOfAll = once(() => chooseRows(context, serving, targets, features.featureVersion, asked));
  const ready: Ready[] = [];
  for (const each of group) {
    await failures.attempt(context, each.target.location.id, async (own) =>
      ready.push(await check(own, each, (await rowsOfAll()).get(each.target) ?? [], flags)),
    );
  }
  const dataOfAll = once(() => loadServingData(context, serving, features, ready));
  const outcomes: Outcome[] = [];
  for (const each of ready) {
    await failures.attempt(context, each.target.location.id, async (own) => {
      const dataOf = await dataOfAll();
      outcomes.push(await forecast(own, each, await dataOf(each)));
    });
  }
  return outcomes;
}

/** Throws unless the models can forecast from these rows. */
async function check(
  context: Context,
  { target, models, features }: Loaded,
  chosen: readonly Features[],
  flags: PredictFlags,
): Promise<Ready> {
  const [first, last] = [chosen[0], chosen.at(-1)];
  if (!first || !last) {
    const inRange = chosenRange(flags) ? ' in that range' : '';
    const when = flags.baseHour ? ` at ${isoSeconds(flags.baseHour)}` : inRange;
    throw new AisError(
      `There are no serving features for ${target.id}${when} with feature version ${features.featureVersion}; import measurements and run "ais build" for that version.`,
    );
  }
  for (const row of chosen) checkSchemaHash(features, row.schema_hash);
  const tooOld = checkAge(context, target, last.base_hour, flags);
  const runs = await context.warehouse.read(modelRuns, keyOf(target));
  if (models) checkDataKind(models, last.data_kind, runs);
  return {
    target,
    models,
    chosen,
    hours: { from: first.base_hour, to: last.base_hour },
    dataKind: last.data_kind,
    tooOld,
    runs,
  };
}

async function forecast(context: Context, ready: Ready, data: ServingData): Promise<Outcome> {
  const { target, models, chosen, runs, tooOld } = ready;
  const { dataset } = data;
  const { alertLevel } = target;
  const lastHour = ready.hours.to;
  const inference = models
    ? await forecastWithModels(models, data, alertLevel)
    : forecastWithoutModel(dataset, alertLevel);
  const raw =
    models && inference.raw && keepsRawForecasts(models)
      ? rawRows(target, models.version, inference.raw, data.writtenAt)
      : [];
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
  return { target, hasModel: !!models, rows, latest, curves, current, raw, runs, tooOld, isWithdrawn };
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
