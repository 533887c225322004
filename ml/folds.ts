const BLOCK_ROWS = 14 * 24;
/** Neighbouring rows share their outcomes, so those this close to a held-out row are not trained on. */
const GAP_ROWS = 24;

export interface Fold {
  readonly train: readonly number[];
  readonly holdOut: readonly number[];
}

/**
 * Splits rows in time order into two folds that each hold out about half, in blocks through all seasons: errors from
 * one stretch of months alone give intervals that are too wide or too narrow for the rest of the year. The first
 * fold holds out every row from `validationFrom` on.
 */
export function twoFolds(rowCount: number, validationFrom: number): Fold[] {
  const block = Math.max(1, Math.min(BLOCK_ROWS, Math.floor(validationFrom / 5)));
  const gap = Math.min(GAP_ROWS, block >> 2);
  const rows = Array.from({ length: rowCount }, (_, row) => row);
  const foldOf = (row: number): number =>
    row >= validationFrom || (Math.floor(Math.max(0, row) / block) % 5) % 2 === 1 ? 0 : 1;
  return [0, 1].map((fold) => ({
    holdOut: rows.filter((row) => foldOf(row) === fold),
    train: rows.filter((row) => [row - gap, row, row + gap].every((near) => foldOf(near) !== fold)),
  }));
}
