// A histogram holds, for each column and bin, the sum of a node's residuals and then their count.
import { type BinnedColumn, MISSING } from './bins.ts';

/** The numbers that one column takes in a histogram. */
export const STRIDE = 2 * (MISSING + 1);

/** Fills `histogram` from the given rows. `residuals` is in the order of `rows`. */
export function fillHistogram(
  histogram: Float64Array,
  columns: readonly BinnedColumn[],
  rows: Uint32Array,
  residuals: Float64Array,
): void {
  histogram.fill(0);
  let column = 0;
  // Four columns a pass share the loads of the row and its residual, and give the processor independent sums.
  for (; column + 4 <= columns.length; column += 4) {
    const a = columns[column]!.bins;
    const b = columns[column + 1]!.bins;
    const c = columns[column + 2]!.bins;
    const d = columns[column + 3]!.bins;
    addFour(histogram.subarray(column * STRIDE), a, b, c, d, rows, residuals);
  }
  for (; column < columns.length; column++) {
    addOne(histogram.subarray(column * STRIDE), columns[column]!.bins, rows, residuals);
  }
}

function addFour(
  histogram: Float64Array,
  a: Uint8Array,
  b: Uint8Array,
  c: Uint8Array,
  d: Uint8Array,
  rows: Uint32Array,
  residuals: Float64Array,
): void {
  for (let index = 0; index < rows.length; index++) {
    const row = rows[index]!;
    const residual = residuals[index]!;
    const inA = a[row]! << 1;
    const inB = (b[row]! << 1) + 512;
    const inC = (c[row]! << 1) + 1024;
    const inD = (d[row]! << 1) + 1536;
    histogram[inA]! += residual;
    histogram[inA + 1]! += 1;
    histogram[inB]! += residual;
    histogram[inB + 1]! += 1;
    histogram[inC]! += residual;
    histogram[inC + 1]! += 1;
    histogram[inD]! += residual;
    histogram[inD + 1]! += 1;
  }
}

function addOne(histogram: Float64Array, bins: Uint8Array, rows: Uint32Array, residuals: Float64Array): void {
  for (let index = 0; index < rows.length; index++) {
    const slot = bins[rows[index]!]! << 1;
    histogram[slot]! += residuals[index]!;
    histogram[slot + 1]! += 1;
  }
}

/** Turns a parent's histogram into that of one child, given the other child's. */
export function subtractHistogram(parent: Float64Array, child: Float64Array): void {
  for (let slot = 0; slot < parent.length; slot++) parent[slot]! -= child[slot]!;
}
