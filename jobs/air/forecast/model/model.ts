import { mapValues } from 'es-toolkit/object/mapValues';
import { type Calibration, type Distribution, widthFactorsAt } from '../../../../ml/intervals.ts';
import type { Matrix } from '../../../../ml/matrix.ts';
import type { Sums } from '../../../../ml/second-opinion.ts';
import { AisError } from '../../../../support/errors.ts';
import { round } from '../../../../support/text.ts';
import { RISK_THRESHOLDS } from '../../../../tables/predictions.ts';
import type { Dataset } from '../inputs/dataset.ts';
import type { InputNames } from '../inputs/definitions.ts';
import type { Fingerprints } from '../inputs/fingerprints.ts';
import { hourOf, type InputSeries, valueAt } from '../inputs/series.ts';

const INTERVAL = 0.8;
/** Sensors and seasons change, so intervals follow the model's own errors of this many recent hours. */
export const ADAPTATION_HOURS = 30 * 24;
export const ADAPTATION_PRIOR_HOURS = 7 * 24;

/** What a model of either format has. Everything but `onnx` is saved as JSON. */
interface StoredModel {
  readonly onnx: Uint8Array;
  /** The names of its inputs, in order. */
  readonly inputs: readonly string[];
  /** The last hour whose value it trained on, in ISO 8601. */
  readonly trained_until: string;
  /** The optional sources that it trained on, each with the inputs that show whether it is there. */
  readonly sources: Readonly<Record<string, readonly string[]>>;
  /** The range that nearly all training values of a feature lay in. */
  readonly usual_ranges: Readonly<Record<string, readonly number[]>>;
  /** The PM2.5 that it has seen enough of. Without one, the usual range of `pm25_mean` stands in. */
  readonly familiar_range?: readonly number[];
}

/** The inputs that predict the size of the error, and the errors with all sources and with none. */
interface Uncertainty<T> {
  readonly clues: readonly string[];
  readonly complete: T;
  readonly degraded: T;
}

/** Format 1: it forecasts its own horizon alone. */
export interface HorizonModel extends StoredModel {
  readonly horizon_hour: number;
  readonly uncertainty: Uncertainty<Calibration>;
}

/** Format 2: it forecasts every lead. The lists below have an item for each knot. */
export interface CurveModel extends StoredModel, InputNames {
  /** Models of stored format 3 have none. */
  readonly input_fingerprints?: Fingerprints;
  readonly knots: readonly number[];
  readonly uncertainty: Uncertainty<readonly Calibration[]>;
  /** How the forecast of CAMS did beside the model's at the end of training. */
  readonly air_opinion: readonly Sums[];
  /** For each of some PM2.5 levels, the probability of reaching it from which an alert is raised. */
  readonly alert_rule: { readonly levels: readonly number[]; readonly thresholds: readonly (readonly number[])[] };
}

export type Model = HorizonModel | CurveModel;

export const CURVE_FORMAT = 2;

export function hasCurve(model: Model): model is CurveModel {
  return 'knots' in model;
}

export interface Forecast {
  readonly pm25: number;
  readonly lower: number;
  readonly upper: number;
  /** Of reaching each risk, or a worse one. */
  readonly probability: Readonly<Record<keyof typeof RISK_THRESHOLDS, number>>;
  /** Of reaching the location's `alert_pm25`. */
  readonly probabilityOfAlert: number;
  readonly alert: boolean;
  readonly missingSources: readonly string[];
  readonly isOutsideTraining: boolean;
}

/** For each lead, a forecast for each base hour. */
export type Forecasts = ReadonlyMap<number, readonly Forecast[]>;

/** A distribution at its width. */
export interface Spread {
  quantile(probability: number): number;
  probabilityOfReaching(value: number): number;
}

export function spreadOf(distribution: Distribution, widthFactor: number): Spread {
  return {
    quantile: (probability) => distribution.quantile(probability, widthFactor),
    probabilityOfReaching: (value) => distribution.probabilityOfReaching(value, widthFactor),
  };
}

export function mixedSpread(first: Spread, second: Spread, share: number): Spread {
  return {
    quantile: (probability) => (1 - share) * first.quantile(probability) + share * second.quantile(probability),
    probabilityOfReaching: (value) =>
      (1 - share) * first.probabilityOfReaching(value) + share * second.probabilityOfReaching(value),
  };
}

export function forecastOf(
  pm25: number,
  spread: Spread,
  alert: { readonly level: number; readonly threshold: number },
  caveats: Pick<Forecast, 'missingSources' | 'isOutsideTraining'>,
): Forecast {
  const chanceOf = (level: number): number => round(spread.probabilityOfReaching(level), 3);
  const probabilityOfAlert = chanceOf(alert.level);
  return {
    pm25: round(pm25, 2),
    lower: round(Math.min(pm25, spread.quantile((1 - INTERVAL) / 2)), 2),
    upper: round(Math.max(pm25, spread.quantile((1 + INTERVAL) / 2)), 2),
    probability: mapValues(RISK_THRESHOLDS, chanceOf),
    probabilityOfAlert,
    alert: probabilityOfAlert >= alert.threshold,
    ...caveats,
  };
}

export function columnsNamed(names: readonly string[], allNames: readonly string[], inputs: Matrix): Matrix {
  return names.flatMap((name) => inputs[allNames.indexOf(name)] ?? []);
}

export function hasAnyAt(columns: Matrix, row: number): boolean {
  return columns.some((values) => !Number.isNaN(values[row]));
}

/** For each row, the sources that the model trained on and that are not there. */
export function missingSourcesOf(model: Model, inputs: Matrix): string[][] {
  const sources = Object.entries(mapValues(model.sources, (names) => columnsNamed(names, model.inputs, inputs)));
  return Array.from(inputs[0] ?? [], (_, row) =>
    sources.flatMap(([source, columns]) => (hasAnyAt(columns, row) ? [] : source)),
  );
}

export function checkFinite(values: Float64Array): Float64Array {
  if (values.every(Number.isFinite)) return values.map((pm25) => Math.max(0, pm25));
  throw new AisError('The model gave a value that is not a number; check the features.');
}

/** For each base hour, how much to widen its interval, from the errors that had become known by then. */
export function widthFactorsOf(
  { hours, series }: Dataset,
  model: Model,
  lead: number,
  outcomes: readonly Distribution[],
): number[] {
  const errors = scoredRows(hours, series, model, lead).map(({ row, knownAt, actual }) => ({
    knownAt,
    size: (outcomes[row] as Distribution).normalizedError(actual),
  }));
  return widthFactorsAt(hours.map(hourOf), errors, ADAPTATION_HOURS, ADAPTATION_PRIOR_HOURS);
}

/** The base hours that the model did not train on, and whose outcome at this lead has been measured. */
export function scoredRows(
  hours: readonly Date[],
  { city }: InputSeries,
  model: Model,
  lead: number,
): { row: number; knownAt: number; actual: number }[] {
  const trainedUntil = Date.parse(model.trained_until);
  const scored = [];
  for (let row = 0; row < hours.length; row++) {
    const knownAt = hourOf(hours[row]!) + lead;
    const actual = valueAt(city, knownAt);
    if (hours[row]!.getTime() >= trainedUntil && !Number.isNaN(actual)) scored.push({ row, knownAt, actual });
  }
  return scored;
}

/** What a curve's model itself says from some base hours, oldest first. */
export interface RawForecasts {
  readonly hours: readonly Date[];
  /** By the lead of each knot, for each hour. */
  readonly atKnots: ReadonlyMap<number, Float64Array>;
  /** For each hour, whether a source that the model trained on was missing. */
  readonly isDegraded: readonly boolean[];
}

export interface Request {
  readonly firstRow: number;
  readonly leads: readonly number[];
  readonly alertLevel: number;
  /** Where they are known already. They end with the dataset's last hour, and may begin before its first. */
  readonly raw?: RawForecasts | undefined;
  /** Another forecaster's value for a row and lead, which then takes the place of the model's; NaN where it has none. */
  readonly instead?: (row: number, lead: number) => number;
}
