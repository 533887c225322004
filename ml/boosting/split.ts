import { type BinnedColumn, MISSING } from './bins.ts';
import { STRIDE } from './histogram.ts';

export interface Split {
  readonly column: BinnedColumn;
  /** Bins up to this go left. */
  readonly bin: number;
  readonly missingGoesLeft: boolean;
  readonly gain: number;
  readonly leftSum: number;
}

export interface SplitRules {
  readonly minLeafRows: number;
  /** `1 / (n + l2)` by `n`, because a division would be the slowest step of the scan. */
  readonly inverses: Float64Array;
}

const MIN_GAIN = 1e-9;

/** The split of a node that lowers the squared error most, or nothing when none does. */
export function bestSplit(
  histogram: Float64Array,
  columns: readonly BinnedColumn[],
  sum: number,
  count: number,
  { minLeafRows, inverses }: SplitRules,
): Split | undefined {
  const unsplit = sum * sum * inverses[count]!;
  let bestScore = unsplit + MIN_GAIN;
  let bestColumn = -1;
  let bestBin = 0;
  let bestSum = 0;
  let bestLeft = false;
  for (let column = 0; column < columns.length; column++) {
    const start = column * STRIDE;
    const end = start + 2 * columns[column]!.edges.length;
    const missingCount = histogram[start + 2 * MISSING + 1]! | 0;
    // The second scan starts with the missing values on the left.
    for (let scan = 0; scan < (missingCount > 0 ? 2 : 1); scan++) {
      let leftSum = scan * histogram[start + 2 * MISSING]!;
      let leftCount = scan * missingCount;
      for (let slot = start; slot < end; slot += 2) {
        leftSum += histogram[slot]!;
        leftCount += histogram[slot + 1]! | 0;
        if (leftCount < minLeafRows) continue;
        const rightCount = count - leftCount;
        if (rightCount < minLeafRows) break;
        const rightSum = sum - leftSum;
        const score = leftSum * leftSum * inverses[leftCount]! + rightSum * rightSum * inverses[rightCount]!;
        if (score <= bestScore) continue;
        bestScore = score;
        bestColumn = column;
        bestBin = (slot - start) >> 1;
        bestSum = leftSum;
        // A value that was never missing in training may be at serving time. It then follows the majority.
        bestLeft = missingCount > 0 ? scan === 1 : leftCount >= rightCount;
      }
    }
  }
  const column = columns[bestColumn];
  return column && { column, bin: bestBin, missingGoesLeft: bestLeft, gain: bestScore - unsplit, leftSum: bestSum };
}
