/** A forecast's curve has every hour from 1 to this. */
export const CURVE_HOURS = 72;
export const LEADS = Array.from({ length: CURVE_HOURS }, (_, index) => index + 1);

/** The hours ahead that have columns and a model of their own. Column names carry them, so they are part of the tables' contracts. */
export const HORIZONS = [6, 12, 24] as const;
export type Horizon = (typeof HORIZONS)[number];
export const LONGEST_HORIZON = Math.max(...HORIZONS);

/** One entry a horizon, as in `perHorizon((h) => [`pm25_${h}h`, value])`. */
export function perHorizon<const K extends string, const V>(
  entry: (horizon: Horizon) => readonly [K, V],
): Record<K, V> {
  return Object.fromEntries(HORIZONS.map(entry)) as Record<K, V>;
}

/** The leads at which errors are measured. Intervals, weights and the alert rule are interpolated between them. */
export const KNOTS = [1, 2, 3, 6, 12, 24, 48, 72] as const;
