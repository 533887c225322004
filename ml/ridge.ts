import { CholeskyDecomposition, Matrix as Dense } from 'ml-matrix';
import type { LinearModel, Term } from './linear.ts';
import { type Examples, mean } from './matrix.ts';

/** Least squares on standardised inputs, with `penalty` a row on the squared weights. */
export function trainRidge({ inputs, target }: Examples, penalty: number): LinearModel {
  const base = mean(target);
  const columns = inputs.flatMap((values, input) => standardised(values, input) ?? []);
  if (columns.length === 0) return { base, terms: [] };
  const centred = target.map((value) => value - base);
  const gram = Dense.eye(columns.length).mul(penalty * target.length);
  columns.forEach((a, i) => {
    for (let j = 0; j <= i; j++) {
      const sum = gram.get(i, j) + dot(a.scores, columns[j]!.scores);
      gram.set(i, j, sum).set(j, i, sum);
    }
  });
  const weights = new CholeskyDecomposition(gram).solve(
    Dense.columnVector(columns.map(({ scores }) => dot(scores, centred))),
  );
  return { base, terms: columns.map(({ term, deviation }, i) => ({ ...term, weight: weights.get(i, 0) / deviation })) };
}

function standardised(
  values: Float32Array,
  input: number,
): { term: Omit<Term, 'weight'>; deviation: number; scores: Float64Array } | undefined {
  let count = 0;
  let sum = 0;
  let low = Number.POSITIVE_INFINITY;
  let high = Number.NEGATIVE_INFINITY;
  for (let row = 0; row < values.length; row++) {
    const value = values[row]!;
    if (Number.isNaN(value)) continue;
    count++;
    sum += value;
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  if (!(low < high)) return undefined;
  const center = sum / count;
  const scores = new Float64Array(values.length);
  for (let row = 0; row < values.length; row++) scores[row] = values[row]! - center || 0;
  const deviation = Math.sqrt(dot(scores, scores) / count);
  for (let row = 0; row < values.length; row++) scores[row]! /= deviation;
  return { term: { input, center, low, high }, deviation, scores };
}

function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let row = 0; row < a.length; row++) sum += a[row]! * b[row]!;
  return sum;
}
