import { selectList } from '../../../lakehouse/sql.ts';
import { exactMean } from '../../framework/table-job/exact.ts';

// A direction says where the wind comes from, so its components point the other way. Calm needs no direction.
const component = (part: 'sin' | 'cos'): string =>
  exactMean(`CASE WHEN wind_speed_ms = 0 THEN 0 ELSE -wind_speed_ms * ${part}(radians(wind_dir_deg)) END`);
const u = component('sin');
const v = component('cos');

/** Aggregates from the weather of a city's stations to the weather of the city. */
export const cityWeather = selectList({
  temperature_2m_c: exactMean('temperature_c'),
  dewpoint_2m_c: exactMean('dewpoint_c'),
  wind_speed: exactMean('wind_speed_ms'),
  wind_dir: `CASE
    WHEN count(wind_dir_deg) = 1 THEN max(wind_dir_deg) % 360
    WHEN ${u} <> 0 OR ${v} <> 0 THEN (degrees(atan2(${u}, ${v})) + 180) % 360 END`,
  wind_u10: u,
  wind_v10: v,
  surface_pressure: exactMean('pressure_hpa'),
  total_precipitation_mm: exactMean('precipitation_mm'),
  cloud_cover_pct: exactMean('cloud_cover_pct'),
  vis_km: exactMean('visibility_km'),
  pbl_height_m: exactMean('pbl_height_m'),
  data_kind: 'max(data_kind)',
});
