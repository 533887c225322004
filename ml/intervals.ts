// Uncertainty from held-out errors. An error is taken on a log scale and divided by the size that was to be expected
// of it, so that one table of quantiles serves calm and unsettled days alike.

import { type LinearModel, predictLinear } from './linear.ts';
import { type Matrix, mean } from './matrix.ts';

const STEPS = 200;
/** The middle of each of `STEPS` equal shares, so that no probability is ever 0 or 1. */
export const LEVELS = Array.from({ length: STEPS }, (_, step) => (step + 0.5) / STEPS);

export interface Calibration {
  readonly logOffset: number;
  /** Predicts the size of the error from the forecast and then the clues. */
  readonly scale: LinearModel;
  readonly minScale: number;
  /** Of the errors over their expected size. */
  readonly quantiles: readonly number[];
}

/** What may come of one forecast. `stretch` widens or narrows it. */
export interface Distribution {
  /** The value that the outcome stays under with this probability; never negative. */
  quantile(probability: number, stretch: number): number;
  probabilityOfReaching(value: number, stretch: number): number;
  /** The size of the error over the size that was expected; 1 on average while the calibration holds. */
  surprise(outcome: number): number;
}

export function distributionsOf(calibration: Calibration, forecast: Float64Array, clues: Matrix): Distribution[] {
  const { logOffset, quantiles: table } = calibration;
  const usualSize = Math.max(1e-6, mean(table.map(Math.abs)));
  return Array.from(scalesOf(calibration, forecast, clues), (scale, row) => {
    const center = forecast[row]! + logOffset;
    const errorAt = (value: number): number => Math.log((value + logOffset) / center) / scale;
    return {
      quantile: (probability, stretch) =>
        Math.max(0, center * Math.exp(stretch * scale * interpolate(LEVELS, table, probability)) - logOffset),
      probabilityOfReaching: (value, stretch) => 1 - interpolate(table, LEVELS, errorAt(value) / stretch),
      surprise: (outcome) => Math.abs(errorAt(outcome)) / usualSize,
    };
  });
}

/**
 * For each of the rising `times`, how much to stretch a distribution: the mean surprise that had become known within
 * the `window` before it, drawn towards 1 as if `prior` more outcomes had been just as expected.
 */
export function stretchesAt(
  times: readonly number[],
  surprises: readonly { knownAt: number; size: number }[],
  window: number,
  prior: number,
): number[] {
  let [first, end, sum] = [0, 0, 0];
  return times.map((time) => {
    while (end < surprises.length && surprises[end]!.knownAt <= time) sum += surprises[end++]!.size;
    while (first < end && surprises[first]!.knownAt <= time - window) sum -= surprises[first++]!.size;
    return (sum + prior) / (end - first + prior);
  });
}

export function scaleInputs(forecast: Float64Array, clues: Matrix, logOffset: number): Matrix {
  return [Float32Array.from(forecast, (value) => Math.log(value + logOffset)), ...clues];
}

export function scalesOf(
  { scale, minScale, logOffset }: Omit<Calibration, 'quantiles'>,
  forecast: Float64Array,
  clues: Matrix,
): Float64Array {
  return predictLinear(scale, scaleInputs(forecast, clues, logOffset)).map((size) => Math.max(minScale, size));
}

/** Linear between the points of a rising curve, and flat beyond its ends. */
function interpolate(xs: readonly number[], ys: readonly number[], x: number): number {
  const above = xs.findIndex((each) => each >= x);
  if (above <= 0) return ys.at(above)!;
  const share = (x - xs[above - 1]!) / (xs[above]! - xs[above - 1]!);
  return ys[above - 1]! + share * (ys[above]! - ys[above - 1]!);
}
