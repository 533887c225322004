// Uncertainty from held-out errors. An error is taken on a log scale and divided by the size that was to be expected
// of it, so that one table of quantiles serves calm and unsettled days alike.

import { type LinearModel, predictLinear } from './linear.ts';
import { type Matrix, mean } from './matrix.ts';

const STEPS = 200;
/** The middle of each of `STEPS` equal shares, so that no probability is ever 0 or 1. */
export const LEVELS = Array.from({ length: STEPS }, (_, step) => (step + 0.5) / STEPS);

export interface Calibration {
  readonly logOffset: number;
  /** Predicts the size of the error from the forecast and then the `scaleFeatures`. */
  readonly scale: LinearModel;
  readonly minScale: number;
  /** Of the errors over their expected size. */
  readonly quantiles: readonly number[];
}

/** What may come of one forecast. `widthFactor` widens or narrows it. */
export interface Distribution {
  /** The value that the outcome stays under with this probability; never negative. */
  quantile(probability: number, widthFactor: number): number;
  probabilityOfReaching(value: number, widthFactor: number): number;
  /** The size of the error over the size that was expected; 1 on average while the calibration holds. */
  normalizedError(outcome: number): number;
}

export function distributionsOf(
  calibration: Calibration,
  forecast: Float64Array,
  scaleFeatures: Matrix,
): Distribution[] {
  const { logOffset, quantiles: table } = calibration;
  const usualSize = Math.max(1e-6, mean(table.map(Math.abs)));
  return Array.from(scalesOf(calibration, forecast, scaleFeatures), (scale, row) => {
    const center = forecast[row]! + logOffset;
    const errorAt = (value: number): number => Math.log((value + logOffset) / center) / scale;
    return {
      quantile: (probability, widthFactor) =>
        Math.max(0, center * Math.exp(widthFactor * scale * interpolate(LEVELS, table, probability)) - logOffset),
      probabilityOfReaching: (value, widthFactor) => 1 - interpolate(table, LEVELS, errorAt(value) / widthFactor),
      normalizedError: (outcome) => Math.abs(errorAt(outcome)) / usualSize,
    };
  });
}

/** Laplace's, where there are no errors to learn from. `sizes` are their means on the log scale, on each side of the forecast. */
export function laplaceDistribution(
  forecast: number,
  logOffset: number,
  sizes: { readonly below: number; readonly above: number },
): Distribution {
  const quantiles = LEVELS.map((level) =>
    level < 0.5 ? sizes.below * Math.log(2 * level) : -sizes.above * Math.log(2 - 2 * level),
  );
  const calibration = { logOffset, scale: { base: 1, terms: [] }, minScale: 0, quantiles };
  return distributionsOf(calibration, Float64Array.of(forecast), [])[0]!;
}

/**
 * For each of the rising `times`, how much to widen a distribution: the mean normalized error that had become known within
 * the `window` before it, drawn towards 1 as if `prior` more outcomes had been just as expected.
 */
export function widthFactorsAt(
  times: readonly number[],
  normalizedErrors: readonly { knownAt: number; size: number }[],
  window: number,
  prior: number,
): number[] {
  let first = 0;
  let end = 0;
  let sum = 0;
  return times.map((time) => {
    while (end < normalizedErrors.length && normalizedErrors[end]!.knownAt <= time)
      sum += normalizedErrors[end++]!.size;
    while (first < end && normalizedErrors[first]!.knownAt <= time - window) sum -= normalizedErrors[first++]!.size;
    return (sum + prior) / (end - first + prior);
  });
}

export function scaleInputs(forecast: Float64Array, scaleFeatures: Matrix, logOffset: number): Matrix {
  return [new Float32Array(forecast.map((value) => Math.log(value + logOffset))), ...scaleFeatures];
}

export function scalesOf(
  { scale, minScale, logOffset }: Omit<Calibration, 'quantiles'>,
  forecast: Float64Array,
  scaleFeatures: Matrix,
): Float64Array {
  return predictLinear(scale, scaleInputs(forecast, scaleFeatures, logOffset)).map((size) => Math.max(minScale, size));
}

/** Linear between the points of a rising curve, and flat beyond its ends. */
function interpolate(xs: readonly number[], ys: readonly number[], x: number): number {
  if (!(x <= xs.at(-1)!)) return ys.at(-1)!;
  let above = 0;
  for (let size = xs.length; size > 1; size -= size >> 1) if (xs[above + (size >> 1) - 1]! < x) above += size >> 1;
  if (above === 0) return ys[0]!;
  const share = (x - xs[above - 1]!) / (xs[above]! - xs[above - 1]!);
  return ys[above - 1]! + share * (ys[above]! - ys[above - 1]!);
}
