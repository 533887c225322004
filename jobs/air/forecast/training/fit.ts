import { FEATURE_SET_NAMES } from '../../../../config/constants.ts';
import type { Config } from '../../../../config/schema.ts';
import { bestThreshold } from '../../../../ml/alarm.ts';
import { calibrate } from '../../../../ml/calibrate.ts';
import { type FittedCurve, fitCurve } from '../../../../ml/curve/fit.ts';
import { type Calibration, distributionsOf } from '../../../../ml/intervals.ts';
import { type Matrix, pick, pickRows, quantiles } from '../../../../ml/matrix.ts';
import { usableCores } from '../../../../support/container.ts';
import { AisError } from '../../../../support/errors.ts';
import { count } from '../../../../support/text.ts';
import { HOUR_MS } from '../../../../support/time.ts';
import { CURVE_HOURS, HORIZONS, KNOTS } from '../../../../tables/horizons.ts';
import type { FeatureSet } from '../../features/feature-set.ts';
import { type Dataset, rowsOf } from '../inputs/dataset.ts';
import { curveInputs } from '../inputs/definitions.ts';
import { fingerprintsOf } from '../inputs/fingerprints.ts';
import { hourOf, valueAt } from '../inputs/series.ts';
import { earnedInTraining } from '../model/cams.ts';
import { type CurveModel, columnsNamed, hasAnyAt } from '../model/model.ts';
import { ERROR_CLUES, forestInputsOf, groupOf, inputsFor, networkInputsOf, SETTINGS, SOURCES } from './recipe.ts';

/** Of all splits together. Some of its hours may be missing. */
const LEAST_HISTORY = { hours: 21 * 24, measuredShare: 0.8 };
const LEAST_HOURS = 224;
const IMPORT_MORE = 'import at least three weeks of measurements to learn from, and run "ais build"';
/** A source counts as one that the model relies on when it is there in half of this share of the hours, the last ones. */
const RECENT_SHARE = 0.15;
/** The alert rule is chosen for the levels at these quantiles of the city's PM2.5. */
const ALERT_QUANTILES = [0.5, 0.75, 0.9, 0.97];

export interface TrainedModel {
  readonly model: CurveModel;
  /** By input. */
  readonly importance: Readonly<Record<string, number>>;
  /** The hours that it learned from, and each one's forecast by the fold that held it out. */
  readonly hours: readonly Date[];
  readonly heldOut: FittedCurve['heldOut'];
}

export function tooFewHours(split: string, horizon: number, found: number, needed: number): AisError {
  return new AisError(
    `The ${split} period has ${count(found, 'hour')} with a value ${horizon} h later and needs ${needed}; ${IMPORT_MORE}.`,
  );
}

/** Throws unless there are three weeks of values from the dataset's first hour to `lastHour`. */
export function checkHistory({ hours: [first], series }: Dataset, lastHour: Date): void {
  const start = hourOf(first ?? lastHour);
  const offsets = Array.from({ length: Math.max(0, hourOf(lastHour) - start + 1) }, (_, offset) => offset);
  const measured = offsets.filter((offset) => !Number.isNaN(valueAt(series.city, start + offset)));
  const spanned = (measured.at(-1) ?? -1) + 1;
  if (spanned >= LEAST_HISTORY.hours && measured.length >= LEAST_HISTORY.measuredShare * LEAST_HISTORY.hours) return;
  throw new AisError(
    `The history has ${count(measured.length, 'hour')} with a value, in ${count(Math.floor(spanned / 24), 'day')}; ${IMPORT_MORE}.`,
  );
}

/** Fits and calibrates a model on the values that had been measured before `cut`. `train` and `backtest` differ only in that. */
export async function trainModel(
  { model: settings }: Config,
  set: FeatureSet,
  whole: Dataset,
  cut: Date,
): Promise<TrainedModel> {
  const lastHour = hourOf(cut) - 1;
  const dataset = rowsOf(whole, 0, whole.hours.findLastIndex((hour) => hourOf(hour) < lastHour) + 1);
  const times = dataset.hours.map(hourOf);
  const outcomeAt = (hour: number): number => (hour <= lastHour ? valueAt(dataset.series.city, hour) : Number.NaN);
  for (const horizon of HORIZONS) {
    const labelled = times.filter((time) => !Number.isNaN(outcomeAt(time + horizon))).length;
    if (labelled < LEAST_HOURS) throw tooFewHours('training', horizon, labelled, LEAST_HOURS);
  }
  const outcomes = new Float32Array(times.length * CURVE_HOURS);
  for (const [row, time] of times.entries()) {
    for (let lead = 1; lead <= CURVE_HOURS; lead++) outcomes[row * CURVE_HOURS + lead - 1] = outcomeAt(time + lead);
  }

  const values = Float64Array.from(times, outcomeAt);
  const names = inputsFor(dataset, quantiles(values, [0.5])[0] as number, set.name === FEATURE_SET_NAMES.core);
  const inputs = curveInputs(dataset, names);
  const lightGbm =
    settings.type === 'lightgbm'
      ? (await import('../../../../ml/lightgbm.ts')).findLightGbm(settings.lightgbm_library)
      : undefined;
  const { onnx, importance, heldOut } = await fitCurve({
    times,
    inputs,
    outcomes,
    logOffset: names.log_offset,
    networkInputs: networkInputsOf(names, times.length),
    forestInputs: forestInputsOf(names),
    optionalSources: Object.values(SOURCES)
      .map((source) => groupOf(names, source))
      .filter(({ base }) => base.length > 0),
    knots: KNOTS,
    settings: SETTINGS,
    seed: settings.seed,
    threads: settings.threads ?? usableCores(),
    lightGbm,
  });

  const named = (some: readonly string[]): Matrix => columnsNamed(some, names.inputs, inputs.base);
  const features = names.inputs.filter((name) => dataset.features.has(name));
  const model: CurveModel = {
    onnx,
    ...names,
    input_fingerprints: fingerprintsOf(names),
    trained_until: new Date(Math.min(lastHour, (times.at(-1) as number) + CURVE_HOURS) * HOUR_MS).toISOString(),
    sources: reliedOnSources(names.inputs, named),
    knots: KNOTS,
    air_opinion: heldOut.map((own, knot) => earnedInTraining(dataset, KNOTS[knot] as number, own, names.log_offset)),
    ...calibrated(heldOut, named(ERROR_CLUES), names.log_offset, quantiles(values, ALERT_QUANTILES)),
    familiar_range: familiarRange(values),
    usual_ranges: Object.fromEntries(
      ['pm25_mean', ...features].map((name) => [
        name,
        quantiles(dataset.features.get(name) as Float32Array, [0.005, 0.995]),
      ]),
    ),
  };
  // A base input and an input of the leads may share a name.
  const shares = [...names.inputs, ...names.lead_inputs.map((name) => `${name}@lead`)].map((name, input) => [
    name,
    importance[input],
  ]);
  return { model, importance: Object.fromEntries(shares), hours: dataset.hours, heldOut };
}

/** One earlier episode of smoke would stretch the top quantile, and teach the model little. */
function familiarRange(values: Float64Array): number[] {
  const [low, common, high] = quantiles(values, [0.005, 0.95, 0.995]) as [number, number, number];
  return [low, Math.min(high, 2 * common)];
}

function reliedOnSources(
  inputs: readonly string[],
  named: (names: readonly string[]) => Matrix,
): CurveModel['sources'] {
  const sources = Object.entries(SOURCES).map(([name, { showsIn }]) => [name, inputs.filter(showsIn)] as const);
  return Object.fromEntries(
    sources.filter(([, shown]) => {
      const recent = named(shown).map((values) => values.subarray(-Math.ceil(RECENT_SHARE * values.length)));
      const rows = [...(recent[0]?.keys() ?? [])];
      return rows.filter((row) => hasAnyAt(recent, row)).length > rows.length / 2;
    }),
  );
}

/** Intervals and the alert rule, from the held-out forecasts at each knot. */
function calibrated(
  heldOut: FittedCurve['heldOut'],
  clues: Matrix,
  logOffset: number,
  levels: readonly number[],
): Pick<CurveModel, 'uncertainty' | 'alert_rule'> {
  const perKnot = heldOut.map(({ complete, degraded, actual }) => {
    const rows = [...actual.keys()].filter((row) => !Number.isNaN(actual[row]));
    const outcomes = pick(actual, rows);
    const ownClues = pickRows(clues, rows);
    const calibrationOf = (forecast: Float64Array): Calibration =>
      calibrate(pick(forecast, rows), outcomes, ownClues, logOffset);
    const calibration = calibrationOf(complete);
    const distributions = distributionsOf(calibration, pick(complete, rows), ownClues);
    const thresholds = levels.map((level) =>
      bestThreshold(
        distributions.map((distribution) => distribution.probabilityOfReaching(level, 1)),
        Array.from(outcomes, (outcome) => outcome >= level),
      ),
    );
    return { complete: calibration, degraded: calibrationOf(degraded), thresholds };
  });
  return {
    uncertainty: {
      clues: ERROR_CLUES,
      complete: perKnot.map(({ complete }) => complete),
      degraded: perKnot.map(({ degraded }) => degraded),
    },
    alert_rule: { levels, thresholds: perKnot.map(({ thresholds }) => thresholds) },
  };
}
