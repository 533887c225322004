import { defineTable } from '../lakehouse/table-definition.ts';
import { bronzeByHour, byHour, ingested } from './shapes.ts';

export const weatherColumns = {
  temperature_c: 'double?',
  dewpoint_c: 'double?',
  wind_speed_ms: 'double?',
  wind_dir_deg: 'double?',
  pressure_hpa: 'double?',
  precipitation_mm: 'double?',
  cloud_cover_pct: 'double?',
  visibility_km: 'double?',
  pbl_height_m: 'double?',
} as const;

export type WeatherVariable = keyof typeof weatherColumns;

/** What only WeatherAPI reports. */
export const conditionColumns = {
  uv: 'double?',
  condition_code: 'int?',
  is_day: 'int?',
  will_it_rain: 'int?',
  chance_of_rain: 'int?',
} as const;

/** What the Earth's weather can be. A value outside is a fault, or in another unit than its column names. */
export const WEATHER_LIMITS: Record<WeatherVariable, readonly [number, number]> = {
  temperature_c: [-90, 60],
  dewpoint_c: [-90, 40],
  wind_speed_ms: [0, 115],
  wind_dir_deg: [0, 360],
  pressure_hpa: [400, 1100],
  precipitation_mm: [0, 500],
  cloud_cover_pct: [0, 100],
  visibility_km: [0, 400],
  pbl_height_m: [0, 10_000],
};

const readingColumns = { station_id: 'string', source: 'string', ...weatherColumns, ...ingested } as const;

export const weatherBronze = defineTable({
  name: 'weather.weather_history_bronze',
  description: 'Observed weather a station and hour, from every source.',
  columns: { location_id: 'string', hour: 'timestamp', ...readingColumns, ...conditionColumns },
  ...bronzeByHour,
  key: ['location_id', 'hour', 'station_id', 'source'],
});

export const weatherForecastsBronze = defineTable({
  name: 'weather.weather_forecast_bronze',
  description: 'Forecast weather, with the time each forecast was issued. Never used as observations.',
  columns: { location_id: 'string', hour: 'timestamp', issued_at: 'timestamp', ...readingColumns },
  ...bronzeByHour,
  key: ['location_id', 'hour', 'issued_at', 'station_id', 'source'],
});

export const weatherSilver = defineTable({
  name: 'weather.weather_hanoi_surface_proxy_silver',
  description:
    'Observed weather a city and hour: the mean over the stations of one provider, with wind averaged as a vector.',
  columns: {
    location_id: 'string',
    hour: 'timestamp',
    temperature_2m_c: 'double?',
    dewpoint_2m_c: 'double?',
    wind_speed: 'double?',
    wind_dir: 'double?',
    wind_u10: 'double?',
    wind_v10: 'double?',
    surface_pressure: 'double?',
    total_precipitation_mm: 'double?',
    cloud_cover_pct: 'double?',
    vis_km: 'double?',
    pbl_height_m: 'double?',
    ...conditionColumns,
    data_kind: 'string',
    spark_processed_at: 'timestamp',
  },
  ...byHour,
});
