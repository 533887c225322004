// The features that a model reads beyond the core set. These texts are part of the schema hash: to change one, add a new feature.

import type { weatherTrendColumns, yearColumns } from '../../../tables/feature-columns.ts';
import { exactMean } from '../../framework/table-job/exact.ts';
import { overLast, shifted, wave } from '../../framework/table-job/hours.ts';

export const WEATHER_WINDOW_HOURS = 7 * 24;

/** The columns that the trends build on. */
export const TREND_STEP = { spread: 'temperature_2m_c - dewpoint_2m_c' };
const change = (value: string, hours: number): string => `${value} - ${shifted(value, -hours)}`;

export const yearDefinitions: Record<keyof typeof yearColumns, string> = {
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
