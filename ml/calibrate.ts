import { type Calibration, LEVELS, scaleInputs, scalesOf } from './intervals.ts';
import { type Matrix, mean, quantiles } from './matrix.ts';
import { trainRidge } from './ridge.ts';

/** `scaleFeatures` are inputs that say how hard a row is to forecast. */
export function calibrate(
  forecast: Float64Array,
  actual: Float64Array,
  scaleFeatures: Matrix,
  logOffset: number,
): Calibration {
  const errors = actual.map((value, row) => Math.log((value + logOffset) / (forecast[row]! + logOffset)));
  const sizes = errors.map(Math.abs);
  const scale = trainRidge({ inputs: scaleInputs(forecast, scaleFeatures, logOffset), target: sizes }, 0.1);
  const partial = { logOffset, scale, minScale: Math.max(1e-6, mean(sizes) / 2) };
  const scales = scalesOf(partial, forecast, scaleFeatures);
  return {
    ...partial,
    quantiles: quantiles(
      errors.map((error, row) => error / scales[row]!),
      LEVELS,
      errors.length,
    ),
  };
}
