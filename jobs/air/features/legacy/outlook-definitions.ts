// Aggregates over the forecasts that were known at one base hour, each `lead_hours` ahead of it.
// These texts are part of the schema hash: to change one, add a new feature instead.

import { HORIZONS, type Horizon } from '../../../../tables/horizons.ts';
import type { AIR_OUTLOOK, WEATHER_OUTLOOK } from '../../../../tables/legacy/pm25-v2.ts';
import { exactMean } from '../../../framework/table-job/exact.ts';

const at = (value: string, lead: number): string => `max(CASE WHEN lead_hours = ${lead} THEN ${value} END)`;
const between = (value: string, first: number, last: number): string =>
  exactMean(`CASE WHEN lead_hours BETWEEN ${first} AND ${last} THEN ${value} END`);

/** A horizon whose own hour was not forecast has no outlook, whatever is known about the hours before it. */
function forEachHorizon(define: (horizon: Horizon) => Readonly<Record<string, string>>): Record<string, string> {
  const entries = HORIZONS.flatMap((horizon) =>
    Object.entries(define(horizon)).map(([name, sql]) => [
      `forecast_${horizon}h_${name}`,
      `CASE WHEN max(lead_hours = ${horizon}) THEN ${sql} END`,
    ]),
  );
  return Object.fromEntries(entries);
}

/** A change is measured within the forecast, from its value for the base hour, so that its bias cancels. */
export const weatherOutlookDefinitions = forEachHorizon(
  (horizon): Record<(typeof WEATHER_OUTLOOK)[number], string> => ({
    temperature_change: `${at('temperature_2m_c', horizon)} - ${at('temperature_2m_c', 0)}`,
    dewpoint_change: `${at('dewpoint_2m_c', horizon)} - ${at('dewpoint_2m_c', 0)}`,
    pressure_change: `${at('surface_pressure', horizon)} - ${at('surface_pressure', 0)}`,
    dewpoint_spread: at('temperature_2m_c - dewpoint_2m_c', horizon),
    cloud_cover: at('cloud_cover_pct', horizon),
    pbl_height: at('pbl_height_m', horizon),
    wind_speed: at('wind_speed', horizon),
    recent_wind_speed: between('wind_speed', horizon - 3, horizon),
    recent_wind_u: between('wind_u10', horizon - 3, horizon),
    recent_wind_v: between('wind_v10', horizon - 3, horizon),
    mean_wind_speed: between('wind_speed', Math.max(1, horizon - 11), horizon),
    mean_wind_u: between('wind_u10', 1, horizon),
    mean_wind_v: between('wind_v10', 1, horizon),
    mean_precipitation: between('total_precipitation_mm', Math.max(1, horizon - 11), horizon),
  }),
);

export const airOutlookDefinitions = forEachHorizon(
  (horizon): Record<(typeof AIR_OUTLOOK)[number], string> => ({
    pm25: at('pm25', horizon),
    pm25_ratio: `(${at('pm25', horizon)} + 10) / (${at('pm25', 0)} + 10)`,
  }),
);
