// Adding doubles gives a last digit that depends on their order, which differs between runs, ranges and engines.
// These aggregates add whole numbers of billionths instead, so a recomputed row is the same row.

const SCALE = '1e9';

function billionths(value: string): string {
  return `CAST(floor((${value}) * ${SCALE} + 5e-1) AS BIGINT)`;
}

/** The nearest billionth. Engines differ in the last digit of a logarithm, which a difference would magnify. */
export function exact(value: string): string {
  return `(${billionths(value)} / ${SCALE})`;
}

/** A null stays one, which `greatest` would turn into 0. */
export function notNegative(value: string): string {
  return `CASE WHEN ${value} < 0 THEN 0e0 ELSE ${value} END`;
}

/** `over` is a window clause, or nothing under GROUP BY. Values must stay under a million. */
export function exactMean(value: string, over = ''): string {
  return `(CAST(sum(${billionths(value)}) ${over} AS DOUBLE) / (nullif(count(${value}) ${over}, 0) * ${SCALE}))`;
}

/** The sample standard deviation; null for fewer than two values. */
export function exactStd(value: string, over = ''): string {
  const wide = `CAST(${billionths(value)} AS DECIMAL(38, 0))`;
  const n = `count(${value}) ${over}`;
  const sum = `sum(${wide}) ${over}`;
  const spread = `${n} * sum(${wide} * ${wide}) ${over} - ${sum} * ${sum}`;
  return `(sqrt(CAST(${spread} AS DOUBLE) / nullif(${n} * (${n} - 1), 0)) / ${SCALE})`;
}

/** Like `exactMean` for values so small that billionths would lose their digits. They must stay under a hundred. */
export function smallMean(value: string): string {
  return `(${exactMean(`1e4 * ${value}`)} / 1e4)`;
}
