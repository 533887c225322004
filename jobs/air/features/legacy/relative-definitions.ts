// Features relative to the last 24 hours, so that what a model learns in one season or year carries over to another.
// These texts are part of the schema hash: to change one, add a new feature instead.

import { perHorizon } from '../../../../tables/horizons.ts';
import type { relativeFeatureColumns } from '../../../../tables/legacy/pm25-v2.ts';
import { exact, exactMean, exactStd } from '../../../framework/table-job/exact.ts';
import { overLast, shifted } from '../../../framework/table-job/hours.ts';
import { TREND_STEP } from '../trend-definitions.ts';

/** Added to PM2.5 before its logarithm, so that noise in clean air does not count as a large change. */
export const LOG_OFFSET = 10;
export const LONGEST_WINDOW_HOURS = 30 * 24;

const atThisHourOfDay = (days: number): string =>
  `OVER (PARTITION BY location_id, epoch_hour % 24 ORDER BY epoch_hour RANGE BETWEEN ${(days - 1) * 24} PRECEDING AND CURRENT ROW)`;

/** Columns that the definitions build on. Each step may use those before it. */
export const RELATIVE_STEPS: readonly Readonly<Record<string, string>>[] = [
  { log_pm25: exact(`ln(pm25_mean + ${LOG_OFFSET})`), ...TREND_STEP },
  { log_mean_24h: exactMean('log_pm25', overLast(24)) },
  {
    usual_7d: exactMean('log_pm25 - log_mean_24h', atThisHourOfDay(7)),
    usual_28d: exactMean('log_pm25 - log_mean_24h', atThisHourOfDay(28)),
  },
];

const relative = (value: string): string => `${value} - log_mean_24h`;
const lag = (hours: number): string => relative(shifted('log_pm25', -hours));
const mean = (hours: number): string => relative(exactMean('log_pm25', overLast(hours)));

export const relativeDefinitions: Record<keyof typeof relativeFeatureColumns, string> = {
  log_level: 'log_mean_24h',
  rel_now: relative('log_pm25'),
  rel_lag_1h: lag(1),
  rel_lag_2h: lag(2),
  rel_lag_3h: lag(3),
  rel_lag_6h: lag(6),
  rel_lag_12h: lag(12),
  rel_lag_18h: lag(18),
  rel_lag_24h: lag(24),
  rel_mean_3h: mean(3),
  rel_mean_6h: mean(6),
  rel_mean_12h: mean(12),
  rel_mean_2d: mean(48),
  rel_mean_3d: mean(72),
  rel_mean_7d: mean(7 * 24),
  rel_mean_30d: mean(LONGEST_WINDOW_HOURS),
  rel_min_24h: relative(`min(log_pm25) ${overLast(24)}`),
  rel_max_24h: relative(`max(log_pm25) ${overLast(24)}`),
  log_std_24h: exactStd('log_pm25', overLast(24)),
  log_std_14d: `sqrt(${exactMean('(log_pm25 - log_mean_24h) * (log_pm25 - log_mean_24h)', overLast(14 * 24))})`,
  // How the target's hour of the day usually stands to the day before it, as of that hour's last coming.
  ...perHorizon((horizon) => [`usual_7d_in_${horizon}h`, shifted('usual_7d', horizon - 24)]),
  ...perHorizon((horizon) => [`usual_28d_in_${horizon}h`, shifted('usual_28d', horizon - 24)]),
};
