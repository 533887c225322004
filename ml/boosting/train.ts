import { type Examples, mean } from '../matrix.ts';
import { type Random, seededRandom } from '../random.ts';
import { binColumns } from './bins.ts';
import { type Forest, type Tree, TreeWalker } from './forest.ts';
import { TreeGrower, type TreeSettings } from './grow-tree.ts';

export interface BoostingSettings extends TreeSettings {
  readonly trees: number;
  /** The share of the rows, and of the columns, that each tree sees. */
  readonly rowShare: number;
  readonly columnShare: number;
  /** Errors past this count by their size and not by its square, as in Huber's loss. */
  readonly huberDelta: number;
  readonly seed: number;
}

export type ForestTrainer = (train: Examples, settings: Partial<BoostingSettings>) => Forest;

export const DEFAULT_BOOSTING: BoostingSettings = {
  trees: 300,
  learningRate: 0.05,
  maxLeaves: 31,
  minLeafRows: 20,
  l2: 0,
  rowShare: 1,
  columnShare: 1,
  huberDelta: Number.POSITIVE_INFINITY,
  seed: 0,
};

/** Histogram gradient boosting on squared error or Huber's loss. */
export function trainForest({ inputs, target }: Examples, given: Partial<BoostingSettings> = {}): Forest {
  const settings = { ...DEFAULT_BOOSTING, ...given };
  const random = seededRandom(settings.seed);
  const columns = binColumns(inputs);
  const columnsPerTree = Math.ceil(columns.length * settings.columnShare);
  const grower = new TreeGrower(settings, target.length, columnsPerTree);
  const base = Math.fround(mean(target));
  const predictions = new Float64Array(target.length).fill(base);
  const residuals = new Float64Array(target.length);
  const rows = new Uint32Array(target.length);
  const walker = new TreeWalker(target.length);
  const trees: Tree[] = [];

  while (trees.length < settings.trees) {
    subtract(target, predictions, settings.huberDelta, residuals);
    const drawn = drawRows(rows, settings.rowShare, random);
    const tree = grower.grow(
      drawItems(columns, columnsPerTree, random),
      rows.subarray(0, drawn),
      residuals,
      predictions,
    );
    walker.add(tree, inputs, predictions, rows.subarray(drawn));
    trees.push(tree);
  }
  return { base, trees };
}

/** Puts the drawn row numbers at the front of `rows`, in order, and the rest behind. Returns how many were drawn. */
function drawRows(rows: Uint32Array, share: number, random: Random): number {
  let drawn = 0;
  for (let row = 0; row < rows.length; row++) {
    // Writing to both ends leaves the loop without a branch to guess. The one that is not kept is overwritten.
    rows[drawn] = row;
    rows[rows.length - 1 - row + drawn] = row;
    drawn += +(random() < share);
  }
  // A tree needs a row; any will do when none was drawn.
  return Math.max(drawn, 1);
}

function drawItems<T>(items: readonly T[], wanted: number, random: Random): T[] {
  let left = wanted;
  return items.filter((_, index) => random() * (items.length - index) < left && left-- > 0);
}

function subtract(a: Float64Array, b: Float64Array, most: number, into: Float64Array): void {
  for (let row = 0; row < a.length; row++) into[row] = Math.max(-most, Math.min(most, a[row]! - b[row]!));
}
