// Features relative to the last 24 hours, so that what a model learns in one season or year carries over to another.
// These texts are part of the schema hash: to change one, add a new feature instead.

import type { relativeFeatureColumns, weatherTrendColumns } from '../../../tables/feature-columns.ts';
import { perHorizon } from '../../../tables/horizons.ts';
import { exact, exactMean, exactStd } from '../../framework/table-job/exact.ts';
import { overLast, shifted, wave } from '../../framework/table-job/hours.ts';

/** Added to PM2.5 before its logarithm, so that noise in clean air does not count as a large change. */
export const LOG_OFFSET = 10;
export const LONGEST_WINDOW_HOURS = 30 * 24;
export const WEATHER_WINDOW_HOURS = 7 * 24;

const atThisHourOfDay = (days: number): string =>
  `OVER (PARTITION BY location_id, epoch_hour % 24 ORDER BY epoch_hour RANGE BETWEEN ${(days - 1) * 24} PRECEDING AND CURRENT ROW)`;

/** Columns that the definitions build on. Each step may use those before it. */
export const RELATIVE_STEPS: readonly Readonly<Record<string, string>>[] = [
  { log_pm25: exact(`ln(pm25_mean + ${LOG_OFFSET})`), spread: 'temperature_2m_c - dewpoint_2m_c' },
  { log_mean_24h: exactMean('log_pm25', overLast(24)) },
  {
    usual_7d: exactMean('log_pm25 - log_mean_24h', atThisHourOfDay(7)),
    usual_28d: exactMean('log_pm25 - log_mean_24h', atThisHourOfDay(28)),
  },
];

const relative = (value: string): string => `${value} - log_mean_24h`;
const lag = (hours: number): string => relative(shifted('log_pm25', -hours));
const mean = (hours: number): string => relative(exactMean('log_pm25', overLast(hours)));
const change = (value: string, hours: number): string => `${value} - ${shifted(value, -hours)}`;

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
  year_sin: wave('sin', 'dayofyear(local_time)', 366),
  year_cos: wave('cos', 'dayofyear(local_time)', 366),
};

export const weatherTrendDefinitions: Record<keyof typeof weatherTrendColumns, string> = {
  cloud_cover_pct: 'cloud_cover_pct',
  dewpoint_spread: 'spread',
  dewpoint_spread_mean_24h: exactMean('spread', overLast(24)),
  cloud_cover_mean_24h: exactMean('cloud_cover_pct', overLast(24)),
  precipitation_mean_6h: exactMean('total_precipitation_mm', overLast(6)),
  precipitation_mean_24h: exactMean('total_precipitation_mm', overLast(24)),
  wind_speed_mean_6h: exactMean('wind_speed', overLast(6)),
  wind_speed_mean_24h: exactMean('wind_speed', overLast(24)),
  wind_u_mean_6h: exactMean('wind_u10', overLast(6)),
  wind_v_mean_6h: exactMean('wind_v10', overLast(6)),
  wind_u_mean_24h: exactMean('wind_u10', overLast(24)),
  wind_v_mean_24h: exactMean('wind_v10', overLast(24)),
  temperature_change_6h: change('temperature_2m_c', 6),
  temperature_change_24h: change('temperature_2m_c', 24),
  dewpoint_change_6h: change('dewpoint_2m_c', 6),
  dewpoint_change_24h: change('dewpoint_2m_c', 24),
  pressure_change_6h: change('surface_pressure', 6),
  pressure_change_24h: change('surface_pressure', 24),
  pressure_anomaly_7d: `surface_pressure - ${exactMean('surface_pressure', overLast(WEATHER_WINDOW_HOURS))}`,
};
