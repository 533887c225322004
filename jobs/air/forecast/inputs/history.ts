// Inputs from the city's own past, on a log scale and relative to its last 24 hours, so that what a model learns in one
// season or year carries over to another. Stored models name them: to change one, add another.
import { HISTORY_HOURS, type HourlySeries, valueAt } from './series.ts';

const LAGS = [1, 2, 3, 4, 6, 9, 12, 15, 18, 21, 23, 24, 48];
const MEANS = [3, 6, 12, 48, 72, 168, 336, HISTORY_HOURS];
const USUAL_DAYS = [7, 28];

/** Of a base hour. */
export type HourInput = (hour: number) => number;
/** Of a base hour and a lead. */
export type LeadInput = (hour: number, lead: number) => number;

/** Means over the last hours, or over one hour of the last days. Each is summed afresh, so where a series starts changes none. */
function trailingMean(series: HourlySeries, count: number, step = 1): HourlySeries {
  const { first, values } = series;
  const means = new Float64Array(values.length + 24).fill(Number.NaN);
  const sums = new Float64Array(means.length);
  const counts = new Uint32Array(means.length);
  for (let index = 0; index < means.length; index++) {
    const value = values[index] ?? Number.NaN;
    const isThere = !Number.isNaN(value);
    // Whole numbers of millionths add up exactly.
    sums[index] = (sums[index - step] ?? 0) + (isThere ? Math.round(value * 1e6) : 0);
    counts[index] = (counts[index - step] ?? 0) + Number(isThere);
    const before = index - count * step;
    means[index] = (sums[index]! - (sums[before] ?? 0)) / (counts[index]! - (counts[before] ?? 0)) / 1e6;
  }
  return { first, values: means };
}

export function historyInputs(
  city: HourlySeries,
  logOffset: number,
): { ofHour: Record<string, HourInput>; ofLead: Record<string, LeadInput>; logs: HourlySeries } {
  const mapped = (change: (hour: number) => number): HourlySeries => ({
    first: city.first,
    values: city.values.map((_, index) => change(city.first + index)),
  });
  const logs = mapped((hour) => Math.log(valueAt(city, hour) + logOffset));
  const level = trailingMean(logs, 24);
  const anomalies = mapped((hour) => valueAt(logs, hour) - valueAt(level, hour));
  const squares = mapped((hour) => valueAt(anomalies, hour) ** 2);
  const jumps = mapped((hour) => Math.abs(valueAt(logs, hour) - valueAt(logs, hour - 1)));
  const at =
    (series: HourlySeries): HourInput =>
    (hour) =>
      valueAt(series, hour);
  const relative =
    (series: HourlySeries, lag = 0): HourInput =>
    (hour) =>
      valueAt(series, hour - lag) - valueAt(level, hour);
  const extreme =
    (pick: (a: number, b: number) => number): HourInput =>
    (hour) => {
      let found = valueAt(logs, hour);
      for (let lag = 1; lag < 24; lag++) found = pick(found, valueAt(logs, hour - lag)) || found;
      return found - valueAt(level, hour);
    };
  /** A lag without a value takes the nearest later one, which a network would otherwise read as a jump to the mean. */
  const lagged =
    (lag: number): HourInput =>
    (hour) => {
      let back = lag;
      while (back > 0 && Number.isNaN(valueAt(logs, hour - back))) back--;
      return valueAt(logs, hour - back) - valueAt(level, hour);
    };
  const rootOf =
    (series: HourlySeries): HourInput =>
    (hour) =>
      Math.sqrt(valueAt(series, hour));

  const ofHour: Record<string, HourInput> = {
    level: at(level),
    latest: relative(logs),
    ...Object.fromEntries(LAGS.map((lag) => [`lag_${lag}h`, lagged(lag)])),
    ...Object.fromEntries(
      [1, 3, 6].map((lag) => [`change_${lag}h`, (hour: number) => relative(logs)(hour) - lagged(lag)(hour)]),
    ),
    ...Object.fromEntries(MEANS.map((hours) => [`mean_${hours}h`, relative(trailingMean(logs, hours))])),
    min_24h: extreme(Math.min),
    max_24h: extreme(Math.max),
    spread_24h: rootOf(trailingMean(squares, 24)),
    spread_14d: rootOf(trailingMean(squares, 14 * 24)),
    roughness_24h: at(trailingMean(jumps, 24)),
  };
  /** The last time that the lead's hour of the day came round. */
  const lastTime = (hour: number, lead: number): number => hour + lead - 24 * Math.ceil(lead / 24);
  const ofLead: Record<string, LeadInput> = {
    same_hour_before: (hour, lead) => valueAt(logs, lastTime(hour, lead)) - valueAt(level, hour),
  };
  for (const days of USUAL_DAYS) {
    const usual = trailingMean(anomalies, days, 24);
    ofHour[`latest_less_usual_${days}d`] = (hour) => valueAt(anomalies, hour) - valueAt(usual, hour);
    ofLead[`usual_${days}d`] = (hour, lead) => valueAt(usual, lastTime(hour, lead));
    ofLead[`usual_change_${days}d`] = (hour, lead) => valueAt(usual, lastTime(hour, lead)) - valueAt(usual, hour);
  }
  return { ofHour, ofLead, logs };
}
