// How each core feature is computed, as SQL over the `hours` relation of the master job. These texts are part of the
// schema hash: a change to one makes every stored model of the set unusable, so add a new feature instead.

import { mapValues } from 'es-toolkit/object/mapValues';
import {
  type coreFeatureColumns,
  gradientColumns,
  satelliteColumns,
  trajectoryColumns,
} from '../../../tables/feature-columns.ts';
import { exactMean, exactStd } from '../../framework/table-job/exact.ts';
import { overLast, shifted, wave } from '../../framework/table-job/hours.ts';

const LOW_PBL_M = 300;

const hour = 'hour(local_time)';
const dayOfWeek = '(weekday(local_time) + 1)';
const month = 'month(local_time)';
const northernMonth = `(${month} + CASE WHEN latitude < 0 THEN 6 ELSE 0 END) % 12`;

export const SEASONS = ['winter', 'spring', 'summer', 'autumn'] as const;

export const coreDefinitions: Record<keyof typeof coreFeatureColumns, string> = {
  pm25_median: 'pm25_median',
  pm25_mean: 'pm25_mean',
  station_count: 'station_count',
  coverage_avg: 'coverage_avg',
  vis_km: 'vis_km',
  uv: 'uv',
  condition_code: 'condition_code',
  is_day: 'is_day',
  will_it_rain: 'will_it_rain',
  chance_of_rain: 'chance_of_rain',
  wind_u10: 'wind_u10',
  wind_v10: 'wind_v10',
  wind_speed: 'wind_speed',
  wind_dir: 'wind_dir',
  pbl_height_m: 'pbl_height_m',
  low_pbl: `pbl_height_m < ${LOW_PBL_M}`,
  surface_pressure: 'surface_pressure',
  temperature_2m_c: 'temperature_2m_c',
  dewpoint_2m_c: 'dewpoint_2m_c',
  total_precipitation_mm: 'total_precipitation_mm',
  ...mapValues({ ...satelliteColumns, ...gradientColumns, ...trajectoryColumns }, (_, name) => name),
  hour_of_day: hour,
  day_of_week: dayOfWeek,
  month,
  season: `CASE floor(${northernMonth} / 3) ${SEASONS.map((name, index) => `WHEN ${index} THEN '${name}'`).join(' ')} END`,
  is_weekend: `${dayOfWeek} >= 6`,
  hour_sin: wave('sin', hour, 24),
  hour_cos: wave('cos', hour, 24),
  dow_sin: wave('sin', dayOfWeek, 7),
  dow_cos: wave('cos', dayOfWeek, 7),
  month_sin: wave('sin', month, 12),
  month_cos: wave('cos', month, 12),
  is_rush_hour: `${hour} IN (7, 8, 9, 17, 18, 19)`,
  pm25_lag_1h: shifted('pm25_mean', -1),
  pm25_lag_3h: shifted('pm25_mean', -3),
  pm25_lag_6h: shifted('pm25_mean', -6),
  pm25_lag_12h: shifted('pm25_mean', -12),
  pm25_lag_24h: shifted('pm25_mean', -24),
  pm25_roll_mean_3h: exactMean('pm25_mean', overLast(3)),
  pm25_roll_mean_6h: exactMean('pm25_mean', overLast(6)),
  pm25_roll_mean_24h: exactMean('pm25_mean', overLast(24)),
  pm25_roll_max_24h: `max(pm25_mean) ${overLast(24)}`,
  pm25_roll_std_24h: exactStd('pm25_mean', overLast(24)),
};
