import {
  WEATHER_LIMITS,
  type WeatherVariable,
  weatherBronze,
  weatherForecastsBronze,
} from '../../../tables/weather.ts';
import type { BronzeRow, Values } from '../../framework/bronze/bronze-batch.ts';

/** An hour after `issuedAt` is a forecast and never an observation. A value that the Earth cannot have is dropped. */
export function weatherRow(hour: Date, issuedAt: Date, values: Values, isForecast = hour > issuedAt): BronzeRow[] {
  const possible = Object.entries(values).filter(([name, value]) => {
    const [least = Number.NEGATIVE_INFINITY, most = Number.POSITIVE_INFINITY] =
      WEATHER_LIMITS[name as WeatherVariable] ?? [];
    return value !== null && Number(value) >= least && Number(value) <= most;
  });
  if (possible.length === 0) return [];
  const row = { ...Object.fromEntries(possible), hour, station_id: 'centre', data_kind: 'model_output' };
  return [
    isForecast
      ? { table: weatherForecastsBronze, values: { ...row, issued_at: issuedAt } }
      : { table: weatherBronze, values: row },
  ];
}
