import { range } from 'es-toolkit/math/range';
import { contains, type Location } from '../../../../config/location.ts';
import { addHours } from '../../../../support/time.ts';
import type { Values } from '../../../framework/bronze/bronze-batch.ts';
import { type Era5, type Era5Variable, nearestCell } from './read.ts';

const KELVIN = 273.15;

/** The mean over the cells in the city's bounds, or the nearest cell's value where the bounds hold none. */
export function surfaceHours(era5: Era5, location: Location): Values[] {
  const { latitudes, longitudes } = era5;
  const within = range(latitudes.count * longitudes.count).filter((cell) =>
    contains(
      location,
      latitudes.first + Math.floor(cell / longitudes.count) * latitudes.step,
      longitudes.first + (cell % longitudes.count) * longitudes.step,
    ),
  );
  const cells = within.length > 0 ? within : [nearestCell(era5, location.latitude, location.longitude) ?? -1];
  return era5.times.flatMap((hour, time) => {
    const mean = (name: Era5Variable, convert = (value: number) => value): number | null => {
      const field = era5.variables.includes(name) ? era5.field(name, time) : [];
      const values = cells.map((cell) => field[cell] ?? Number.NaN).filter(Number.isFinite);
      return values.length > 0 ? convert(values.reduce((sum, value) => sum + value) / values.length) : null;
    };
    const now = {
      temperature_2m_c: mean('t2m', (value) => value - KELVIN),
      dewpoint_2m_c: mean('d2m', (value) => value - KELVIN),
      surface_pressure: mean('sp', (pascals) => pascals / 100),
      pbl_height_m: mean('blh'),
      wind_u10: mean('u10'),
      wind_v10: mean('v10'),
    };
    // Rain is in metres, over the hour that ends at its stamp.
    const rain = { total_precipitation_mm: mean('tp', (metres) => Math.max(0, metres * 1000)) };
    const row = (start: Date, values: Values): Values[] =>
      Object.values(values).some((value) => value !== null) ? [{ hour: start, ...values }] : [];
    return [...row(hour, now), ...row(addHours(hour, -1), rain)];
  });
}

/** Adds speed and direction. A component that the hours lack is looked for in `others`, the hours of other files. */
export function withWind(hours: readonly Values[], others: readonly Values[]): Values[] {
  const component = (name: string): ((row: Values) => unknown) => {
    const elsewhere = new Map(
      others.flatMap((row) => (typeof row[name] === 'number' ? [[Number(row.hour), row[name]]] : [])),
    );
    return (row) => (row[name] === null ? elsewhere.get(Number(row.hour)) : row[name]);
  };
  const [eastward, northward] = [component('wind_u10'), component('wind_v10')];
  return hours.map((row) => {
    const [u, v] = [eastward(row), northward(row)];
    if (typeof u !== 'number' || typeof v !== 'number') return row;
    return { ...row, wind_speed: Math.hypot(u, v), wind_dir: ((Math.atan2(u, v) * 180) / Math.PI + 180) % 360 };
  });
}
