export interface Ranking {
  readonly auc: number;
  readonly averagePrecision: number;
}

/** How well scores put the rows whose label is 1 first. Equal scores are one step. It is NaN without both labels. */
export function rankingOf(scores: ArrayLike<number>, labels: ArrayLike<number>): Ranking {
  const order = Array.from(scores, (_, row) => row).sort((a, b) => scores[b]! - scores[a]!);
  let positives = 0;
  let negatives = 0;
  let area = 0;
  let precision = 0;
  for (let at = 0; at < order.length; ) {
    const first = at;
    const before = positives;
    do positives += labels[order[at++]!]!;
    while (at < order.length && scores[order[at]!] === scores[order[first]!]);
    const misses = at - first - (positives - before);
    area += (misses * (positives + before)) / 2;
    precision += ((positives - before) * positives) / at;
    negatives += misses;
  }
  return { auc: area / (positives * negatives), averagePrecision: precision / positives };
}
