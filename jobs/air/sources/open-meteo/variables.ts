// From Open-Meteo's variables and units to bronze rows, for its replies and its downloads alike.
import type { Location } from '../../../../config/location.ts';
import { AisError } from '../../../../support/errors.ts';
import { addHours, startOfDay } from '../../../../support/time.ts';
import { airForecastsBronze } from '../../../../tables/air-quality.ts';
import { openMeteoRaw, POLLUTANTS, RAW_NAMES } from '../../../../tables/aq.ts';
import type { WeatherVariable } from '../../../../tables/weather.ts';
import type { BronzeRow, Values } from '../../../framework/bronze/bronze-batch.ts';
import { dewpointOf } from '../formats/table/units.ts';
import { weatherRow } from '../weather-rows.ts';

/** The raw table's column for each variable. */
export const AIR_VARIABLES: Readonly<Record<string, string>> = {
  ...Object.fromEntries(Object.values(RAW_NAMES).map((name) => [name, name])),
  carbon_dioxide: 'co2',
  us_aqi: 'aqi',
  ...Object.fromEntries(POLLUTANTS.map((pollutant) => [`us_aqi_${RAW_NAMES[pollutant]}`, `aqi_${pollutant}`])),
};

type Units = Readonly<Record<string, (value: number) => number>>;
const times =
  (factor: number) =>
  (value: number): number =>
    value * factor;
const DEGREES: Units = { c: times(1), f: (value) => (value - 32) / 1.8 };
const METRES = (unit: number): Units => ({ m: times(unit), ft: times(0.3048 * unit) });
const RAIN: Units = { mm: times(1), inch: times(25.4) };

/** Where two variables fill one column, the later one counts. Units are by their letters alone. */
const WEATHER_VARIABLES: Readonly<Record<string, readonly [WeatherVariable | 'humidity', Units?]>> = {
  temperature_2m: ['temperature_c', DEGREES],
  relative_humidity_2m: ['humidity'],
  dew_point_2m: ['dewpoint_c', DEGREES],
  wind_speed_10m: ['wind_speed_ms', { ms: times(1), kmh: times(1 / 3.6), mph: times(0.44704), kn: times(0.514444) }],
  wind_direction_10m: ['wind_dir_deg'],
  surface_pressure: ['pressure_hpa'],
  pressure_msl: ['pressure_hpa'],
  rain: ['precipitation_mm', RAIN],
  precipitation: ['precipitation_mm', RAIN],
  cloud_cover: ['cloud_cover_pct'],
  visibility: ['visibility_km', METRES(0.001)],
  boundary_layer_height: ['pbl_height_m', METRES(1)],
};

export const VARIABLES = [...Object.keys(AIR_VARIABLES), ...Object.keys(WEATHER_VARIABLES)];

export interface Hour {
  readonly time: Date;
  value(variable: string): number | null;
}

/** Reads the hours of a reply that has these variables, in these units. */
export function hourReader(
  location: Location,
  units: ReadonlyMap<string, string>,
): (hour: Hour, issuedAt: Date) => BronzeRow[] {
  const air = Object.entries(AIR_VARIABLES).filter(([variable]) => units.has(variable));
  const weather = Object.entries(WEATHER_VARIABLES).flatMap(([variable, [column, known]]) => {
    const unit = units.get(variable);
    if (unit === undefined) return [];
    // A variable that a model lacks comes with no unit and no value.
    const convert = known && unit !== 'undefined' ? known[unit.toLowerCase().replace(/[^a-z]/g, '')] : times(1);
    if (typeof convert !== 'function')
      throw new AisError(`${variable} is in "${unit}", which is not a known unit; download it in metric units`);
    return { variable, column, convert };
  });
  return ({ time, value }, issuedAt) => {
    const readings: Values = {};
    for (const [variable, column] of air) {
      const amount = value(variable);
      if (amount !== null && amount >= 0 && amount < 1e6)
        readings[column] = column.startsWith('aqi') ? Math.round(amount) : amount;
    }
    const found: Partial<Record<WeatherVariable | 'humidity', number>> = {};
    for (const { variable, column, convert } of weather) {
      const amount = value(variable);
      if (amount !== null) found[column] = convert(amount);
    }
    const { humidity, precipitation_mm = null, ...now } = found;
    const dewpoint_c =
      now.dewpoint_c ?? (humidity && now.temperature_c !== undefined ? dewpointOf(now.temperature_c, humidity) : null);
    return [
      ...airRow(location, time, issuedAt, readings),
      ...weatherRow(time, issuedAt, { ...now, dewpoint_c }),
      // Rain is that of the hour before its stamp, and our hours go by their start.
      ...weatherRow(addHours(time, -1), issuedAt, { precipitation_mm }, time > issuedAt),
    ];
  };
}

function airRow({ name, latitude, longitude }: Location, time: Date, issuedAt: Date, readings: Values): BronzeRow[] {
  const data_kind = 'model_output';
  if (time <= issuedAt) {
    const values = {
      ...readings,
      ts: time,
      date_utc: startOfDay(time),
      location_name: name,
      latitude,
      longitude,
      data_kind,
    };
    return Object.keys(readings).length > 0 ? [{ table: openMeteoRaw, values }] : [];
  }
  const { pm2_5: pm25 } = readings;
  if (pm25 === undefined) return [];
  const values = { hour: time, issued_at: issuedAt, station_id: 'centre', pm25, data_kind };
  return [{ table: airForecastsBronze, values }];
}
