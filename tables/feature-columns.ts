export const satelliteColumns = {
  s5p_no2_mean: 'double?',
  s5p_co_mean: 'double?',
  s5p_so2_mean: 'double?',
  s5p_o3_mean: 'double?',
  s5p_aer_ai_mean: 'double?',
  s5p_no2_valid_pct: 'double?',
  s5p_aer_ai_valid_pct: 'double?',
  aod_047_mean: 'double?',
  aod_055_mean: 'double?',
  aod_mean: 'double?',
  aod_max: 'double?',
  aod_valid_pct: 'double?',
} as const;

export const gradientColumns = {
  pm25_grad_n: 'double?',
  pm25_grad_s: 'double?',
  pm25_grad_e: 'double?',
  pm25_grad_w: 'double?',
  pm25_spatial_std: 'double?',
  pm25_grad_mag: 'double?',
} as const;

export const trajectoryColumns = {
  dominant_cluster: 'int?',
  n_traj: 'int?',
  traj_source_lat: 'double?',
  traj_source_lon: 'double?',
  traj_path_no2_mean: 'double?',
  traj_path_aer_mean: 'double?',
  traj_path_no2_aer_ratio: 'double?',
} as const;

/** Not features: they tell people which air `dominant_cluster` stands for, and when that air arrived. */
export const attributionColumns = { cluster_name: 'string?', trajectory_hour: 'timestamp?' } as const;

/** The features of the `hanoi_pm25_core_v1` set, in the order that its schema hash depends on. */
export const coreFeatureColumns = {
  pm25_median: 'double?',
  pm25_mean: 'double?',
  station_count: 'int?',
  coverage_avg: 'double?',
  vis_km: 'double?',
  uv: 'double?',
  condition_code: 'int?',
  is_day: 'int?',
  will_it_rain: 'int?',
  chance_of_rain: 'int?',
  wind_u10: 'double?',
  wind_v10: 'double?',
  wind_speed: 'double?',
  wind_dir: 'double?',
  pbl_height_m: 'double?',
  low_pbl: 'boolean?',
  surface_pressure: 'double?',
  temperature_2m_c: 'double?',
  dewpoint_2m_c: 'double?',
  total_precipitation_mm: 'double?',
  ...satelliteColumns,
  ...gradientColumns,
  ...trajectoryColumns,
  hour_of_day: 'int?',
  day_of_week: 'int?',
  month: 'int?',
  season: 'string?',
  is_weekend: 'boolean?',
  hour_sin: 'double?',
  hour_cos: 'double?',
  dow_sin: 'double?',
  dow_cos: 'double?',
  month_sin: 'double?',
  month_cos: 'double?',
  is_rush_hour: 'boolean?',
  pm25_lag_1h: 'double?',
  pm25_lag_3h: 'double?',
  pm25_lag_6h: 'double?',
  pm25_lag_12h: 'double?',
  pm25_lag_24h: 'double?',
  pm25_roll_mean_3h: 'double?',
  pm25_roll_mean_6h: 'double?',
  pm25_roll_mean_24h: 'double?',
  pm25_roll_max_24h: 'double?',
  pm25_roll_std_24h: 'double?',
} as const;

export function doubles<const N extends string>(names: readonly N[]): Record<N, 'double?'> {
  return Object.fromEntries(names.map((name) => [name, 'double?'])) as Record<N, 'double?'>;
}

export const yearColumns = doubles(['year_sin', 'year_cos']);

export const weatherTrendColumns = doubles([
  'cloud_cover_pct',
  'dewpoint_spread',
  'dewpoint_spread_mean_24h',
  'cloud_cover_mean_24h',
  'precipitation_mean_6h',
  'precipitation_mean_24h',
  'wind_speed_mean_6h',
  'wind_speed_mean_24h',
  'wind_u_mean_6h',
  'wind_v_mean_6h',
  'wind_u_mean_24h',
  'wind_v_mean_24h',
  'temperature_change_6h',
  'temperature_change_24h',
  'dewpoint_change_6h',
  'dewpoint_change_24h',
  'pressure_change_6h',
  'pressure_change_24h',
  'pressure_anomaly_7d',
]);

/** The features of `pm25_v3`: the core set, and what else a model reads. */
export const featureColumns = { ...coreFeatureColumns, ...yearColumns, ...weatherTrendColumns } as const;

export type FeatureName = keyof typeof featureColumns;
