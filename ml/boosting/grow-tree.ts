import type { BinnedColumn } from './bins.ts';
import { addToRows, type Branch, divide, type Leaf, type Tree } from './forest.ts';
import { fillHistogram, STRIDE, subtractHistogram } from './histogram.ts';
import { bestSplit, type Split, type SplitRules } from './split.ts';

export interface TreeSettings {
  readonly learningRate: number;
  readonly maxLeaves: number;
  readonly minLeafRows: number;
  /** Shrinks a leaf's value as if it had this many more rows with no residual. */
  readonly l2: number;
}

/** A leaf of the tree that is growing. Its rows are `rows[start]` up to `rows[end]`. */
interface OpenLeaf {
  readonly node: number;
  readonly start: number;
  readonly end: number;
  readonly sum: number;
  readonly histogram: Float64Array;
  split?: Split | undefined;
}

/** Grows trees leaf by leaf, always splitting where the gain is largest. Its buffers serve every tree of a forest. */
export class TreeGrower {
  private readonly settings: TreeSettings;
  private readonly rules: SplitRules;
  private readonly histograms: Float64Array[];
  private readonly spareRows: Uint32Array;
  private readonly gathered: Float64Array;

  constructor(settings: TreeSettings, rowCount: number, columnsPerTree: number) {
    this.settings = settings;
    const inverses = Float64Array.from({ length: rowCount + 1 }, (_, rows) => 1 / (rows + settings.l2));
    this.rules = { minLeafRows: Math.max(1, settings.minLeafRows), inverses };
    this.histograms = Array.from({ length: settings.maxLeaves }, () => new Float64Array(columnsPerTree * STRIDE));
    this.spareRows = new Uint32Array(rowCount);
    this.gathered = new Float64Array(rowCount);
  }

  /** Fits the residuals of `rows`, which it reorders, and adds the tree's prediction for them to `predictions`. */
  grow(columns: readonly BinnedColumn[], rows: Uint32Array, residuals: Float64Array, predictions: Float64Array): Tree {
    const { maxLeaves, learningRate } = this.settings;
    const fill = ({ histogram, start, end }: Omit<OpenLeaf, 'sum'>): number => {
      const own = rows.subarray(start, end);
      const sum = gather(residuals, own, this.gathered);
      fillHistogram(histogram, columns, own, this.gathered);
      return sum;
    };
    const findSplit = (leaf: OpenLeaf): void => {
      const count = leaf.end - leaf.start;
      if (count >= 2 * this.rules.minLeafRows)
        leaf.split = bestSplit(leaf.histogram, columns, leaf.sum, count, this.rules);
    };
    const root = { node: 0, start: 0, end: rows.length, histogram: this.histograms[0]! };
    const openLeaves: OpenLeaf[] = [{ ...root, sum: fill(root) }];
    openLeaves.forEach(findSplit);
    const nodes: (Leaf | Branch)[] = [];

    while (openLeaves.length < maxLeaves) {
      const parent = openLeaves.reduce((best, leaf) =>
        (leaf.split?.gain ?? 0) > (best.split?.gain ?? 0) ? leaf : best,
      );
      const { split, start, end } = parent;
      if (!split) break;
      const { column, bin, missingGoesLeft, gain } = split;
      const threshold = column.edges[bin]!;
      const middle =
        start + divide(rows.subarray(start, end), column.values, threshold, missingGoesLeft, this.spareRows);
      const node = 2 * openLeaves.length - 1;
      const spare = this.histograms[openLeaves.length]!;
      // Only the smaller child is counted; the larger one's histogram is what remains of the parent's.
      const leftIsSmaller = middle - start <= end - middle;
      const [leftHistogram, rightHistogram] = leftIsSmaller ? [spare, parent.histogram] : [parent.histogram, spare];
      const left: OpenLeaf = { node, start, end: middle, sum: split.leftSum, histogram: leftHistogram };
      const right: OpenLeaf = {
        node: node + 1,
        start: middle,
        end,
        sum: parent.sum - split.leftSum,
        histogram: rightHistogram,
      };
      nodes[parent.node] = {
        input: column.input,
        threshold,
        missingGoesLeft,
        gain,
        left: left.node,
        right: right.node,
      };
      openLeaves.splice(openLeaves.indexOf(parent), 1, left, right);
      if (openLeaves.length === maxLeaves) break;
      fill(leftIsSmaller ? left : right);
      subtractHistogram(parent.histogram, spare);
      findSplit(left);
      findSplit(right);
    }

    for (const { node, start, end, sum } of openLeaves) {
      const value = Math.fround(learningRate * sum * this.rules.inverses[end - start]!);
      nodes[node] = { value };
      addToRows(predictions, rows.subarray(start, end), value);
    }
    return nodes;
  }
}

function gather(values: Float64Array, rows: Uint32Array, into: Float64Array): number {
  let sum = 0;
  for (let index = 0; index < rows.length; index++) {
    const value = values[rows[index]!]!;
    into[index] = value;
    sum += value;
  }
  return sum;
}
