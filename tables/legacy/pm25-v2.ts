// The columns and tables that only the feature set `pm25_v2` has. Only models of format 1 read them.

import { defineTable } from '../../lakehouse/table-definition.ts';
import { coreFeatureColumns, doubles, weatherTrendColumns, yearColumns } from '../feature-columns.ts';
import { HORIZONS, type Horizon } from '../horizons.ts';
import { byHour } from '../shapes.ts';

/** Recent PM2.5 on a log scale, mostly relative to the last 24 hours. */
export const relativeFeatureColumns = doubles([
  'log_level',
  'rel_now',
  'rel_lag_1h',
  'rel_lag_2h',
  'rel_lag_3h',
  'rel_lag_6h',
  'rel_lag_12h',
  'rel_lag_18h',
  'rel_lag_24h',
  'rel_mean_3h',
  'rel_mean_6h',
  'rel_mean_12h',
  'rel_mean_2d',
  'rel_mean_3d',
  'rel_mean_7d',
  'rel_mean_30d',
  'rel_min_24h',
  'rel_max_24h',
  'log_std_24h',
  'log_std_14d',
  ...HORIZONS.flatMap((horizon) => [`usual_7d_in_${horizon}h`, `usual_28d_in_${horizon}h`] as const),
]);

export const WEATHER_OUTLOOK = [
  'temperature_change',
  'dewpoint_change',
  'pressure_change',
  'dewpoint_spread',
  'cloud_cover',
  'pbl_height',
  'wind_speed',
  'recent_wind_speed',
  'recent_wind_u',
  'recent_wind_v',
  'mean_wind_speed',
  'mean_wind_u',
  'mean_wind_v',
  'mean_precipitation',
] as const;
export const AIR_OUTLOOK = ['pm25', 'pm25_ratio'] as const;

/** `forecast_24h_wind_speed`: what was forecast for that far ahead, as it was known at the base hour. */
export function outlookNames<const V extends string>(
  variables: readonly V[],
  horizons: readonly Horizon[] = HORIZONS,
): `forecast_${Horizon}h_${V}`[] {
  return horizons.flatMap((horizon) => variables.map((variable) => `forecast_${horizon}h_${variable}` as const));
}

export const weatherOutlookColumns = doubles(outlookNames(WEATHER_OUTLOOK));
export const airOutlookColumns = doubles(outlookNames(AIR_OUTLOOK));

/** In the order that its schema hash depends on. */
export const v2FeatureColumns = {
  ...coreFeatureColumns,
  ...relativeFeatureColumns,
  ...yearColumns,
  ...weatherTrendColumns,
  ...weatherOutlookColumns,
  ...airOutlookColumns,
} as const;

const opening = { location_id: 'string', hour: 'timestamp' } as const;
const closing = { data_kind: 'string', spark_processed_at: 'timestamp' } as const;

export const weatherOutlook = defineTable({
  name: 'weather.weather_outlook_silver',
  description: 'For each base hour, the weather that had by then been forecast for each horizon.',
  columns: { ...opening, ...weatherOutlookColumns, ...closing },
  ...byHour,
});

export const airOutlook = defineTable({
  name: 'air_quality.air_quality_outlook_silver',
  description: 'For each base hour, the PM2.5 that another model, such as CAMS, had by then forecast for each horizon.',
  columns: { ...opening, ...airOutlookColumns, ...closing },
  ...byHour,
});
