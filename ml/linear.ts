import { type Matrix, rowCount } from './matrix.ts';

/** An input's part in a linear model. It counts as `center` when missing, and is held within what training saw. */
export interface Term {
  readonly input: number;
  readonly center: number;
  readonly low: number;
  readonly high: number;
  readonly weight: number;
}

export interface LinearModel {
  readonly base: number;
  readonly terms: readonly Term[];
}

export function predictLinear({ base, terms }: LinearModel, inputs: Matrix): Float64Array {
  const sums = new Float64Array(rowCount(inputs)).fill(base);
  for (const { input, center, low, high, weight } of terms) {
    const values = inputs[input]!;
    for (let row = 0; row < sums.length; row++) {
      const value = values[row]!;
      if (!Number.isNaN(value)) sums[row]! += weight * (Math.min(high, Math.max(low, value)) - center);
    }
  }
  return sums;
}
