import { type Matrix, sortedPresent } from '../matrix.ts';

/** The bin of a missing value. Real values take the bins below it. */
export const MISSING = 255;
const FLOAT32_MAX = 3.4028234663852886e38;

export interface BinnedColumn {
  /** The column's position among the inputs. */
  readonly input: number;
  readonly values: Float32Array;
  readonly bins: Uint8Array;
  /** Bin `b` holds the values up to `edges[b]`. */
  readonly edges: Float32Array;
}

/** Bins each column by quantile, and leaves out those that have nothing to split on. */
export function binColumns(inputs: Matrix): BinnedColumn[] {
  return inputs.flatMap((values, input) => {
    const sorted = sortedPresent(values);
    const edges = edgesOf(sorted);
    const splittable = edges.length > 1 || (sorted.length > 0 && values.includes(Number.NaN));
    return splittable ? { input, values, edges, bins: binsOf(values, edges) } : [];
  });
}

function edgesOf(sorted: Float32Array): Float32Array {
  let distinct = 0;
  for (let row = 0; row < sorted.length; row++) if (sorted[row] !== sorted[row + 1]) distinct++;
  const edges: number[] = [];
  let binStart = 0;
  for (let row = 1; row < sorted.length && edges.length < MISSING - 1; row++) {
    const below = sorted[row - 1]!;
    const above = sorted[row]!;
    // The share is of the rows still to place, so that one very common value does not use up the bins.
    const share = distinct <= MISSING ? 1 : (sorted.length - binStart) / (MISSING - edges.length);
    if (below === above || row - binStart < share) continue;
    const middle = Math.fround((below + above) / 2);
    edges.push(middle < above ? middle : below);
    binStart = row;
  }
  return Float32Array.from([...edges, FLOAT32_MAX]);
}

function binsOf(values: Float32Array, edges: Float32Array): Uint8Array {
  const bins = new Uint8Array(values.length);
  for (let row = 0; row < values.length; row++) {
    const value = values[row]!;
    let low = 0;
    for (let size = edges.length; size > 1; size -= size >> 1)
      low += (size >> 1) * +(value > edges[low + (size >> 1) - 1]!);
    bins[row] = Number.isNaN(value) ? MISSING : low;
  }
  return bins;
}
