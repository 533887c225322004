// Made-up winds and satellite pixels, in the real file formats. They say nothing about any real place.

import { resolve } from 'node:path';
import type { S5pProduct } from '../../../config/constants.ts';
import type { Location } from '../../../config/location.ts';
import { withinHalfTurn } from '../../../support/longitude.ts';
import {
  addDays,
  addHours,
  DAY_MS,
  HOUR_MS,
  isoDay,
  isoSeconds,
  type Period,
  startOfDay,
} from '../../../support/time.ts';
import { PRODUCTS } from '../../air/sources/sentinel5p/read.ts';
import type { Axis } from '../../air/trajectory/arl/grid.ts';
import { type ArlTime, writeArl } from '../../air/trajectory/arl/write.ts';

export interface Air {
  readonly u: number;
  readonly v: number;
  /** Pa/s */
  readonly w: number;
}
export type Flow = (time: number, latitude: number, longitude: number, pressure: number) => Air;

export const PRESSURES = [1000, 925, 850, 700, 600, 500, 400];

/** A wind that swings round over nine days, grows with height, and has waves running through it. */
export const swingingFlow: Flow = (time, latitude, longitude, pressure) => {
  const days = time / DAY_MS;
  const wave = Math.sin(longitude / 3 + latitude / 4 - days);
  const heading = (2 * Math.PI * days) / 9 + 0.6 * wave + (1000 - pressure) / 500;
  const speed = (3.5 + 2 * Math.sin(days / 2)) * (1 + (1000 - pressure) / 400);
  return { u: speed * Math.cos(heading), v: speed * Math.sin(heading), w: 0.03 * wave };
};

/** The standard atmosphere. */
export function standardAir(pressure: number): { temperature: number; height: number } {
  const temperature = 288.15 * (pressure / 1013.25) ** 0.1903;
  return { temperature, height: (288.15 - temperature) / 0.0065 };
}

export function axisAround(centre: number, reach: number, step: number): Axis {
  return { first: Math.round(centre) - reach, step, count: Math.round((2 * reach) / step) + 1 };
}

export function sampled(
  latitudes: Axis,
  longitudes: Axis,
  valueAt: (latitude: number, longitude: number) => number,
): Float32Array {
  return new Float32Array(latitudes.count * longitudes.count).map((_, cell) =>
    valueAt(
      latitudes.first + Math.floor(cell / longitudes.count) * latitudes.step,
      longitudes.first + (cell % longitudes.count) * longitudes.step,
    ),
  );
}

/** Six-hourly ARL meteorology over flat ground. */
export function simulateWinds(
  path: string,
  latitudes: Axis,
  longitudes: Axis,
  { from, to }: Period,
  flow = swingingFlow,
): void {
  const field = (valueAt: (latitude: number, longitude: number) => number): Float32Array =>
    sampled(latitudes, longitudes, valueAt);
  function* times(): Generator<ArlTime> {
    for (let time = from; time <= to; time = addHours(time, 6)) {
      const aloft = PRESSURES.map((pressure) => {
        const part = (name: keyof Air, factor = 1): Float32Array =>
          field((north, east) => factor * flow(Number(time), north, east, pressure)[name]);
        const { temperature, height } = standardAir(pressure);
        return {
          HGTS: field(() => height),
          TEMP: field(() => temperature),
          UWND: part('u'),
          VWND: part('v'),
          WWND: part('w', 0.01),
        };
      });
      yield { time, levels: [{ PRSS: field(() => 1013.25), SHGT: field(() => 0) }, ...aloft] };
    }
  }
  writeArl(path, { source: 'SIMU', latitudes, longitudes, pressures: PRESSURES }, times());
}

/** One early afternoon's Sentinel-5P file: a plume north-east of the city, and bands of cloud. */
export async function simulateSwath(
  path: string,
  location: Location,
  product: S5pProduct,
  day: Date,
  step = 0.4,
): Promise<void> {
  const latitudes = axisAround(location.latitude, 10, step);
  const longitudes = axisAround(location.longitude, 10, step);
  const plume = (north: number, east: number): number =>
    Math.exp(-((north - location.latitude - 3) ** 2 + (east - location.longitude - 4) ** 2) / 18);
  const sinceMidnight = Math.round((13.5 - location.longitude / 15) * HOUR_MS);
  const { default: h5wasm } = await import('h5wasm/node');
  await h5wasm.ready;
  const file = new h5wasm.File(resolve(path), 'w');
  const made = isoSeconds(new Date(Number(day) + sinceMidnight + 3 * HOUR_MS)).replace(/[-:Z]/g, '');
  file.create_attribute('id', `S5P_NRTI_L2__${product.padEnd(6, '_')}_simulated_${made}`);
  file.create_attribute('time_reference', isoSeconds(day));
  const group = file.create_group('PRODUCT');
  const add = (name: string, valueAt: (north: number, east: number) => number): unknown =>
    group.create_dataset({
      name,
      data: sampled(latitudes, longitudes, valueAt),
      shape: [1, latitudes.count, longitudes.count],
    });
  add('latitude', (north) => north);
  add('longitude', (_, east) => withinHalfTurn(east));
  add('qa_value', (north, east) => (Math.sin(north + east / 2 + Number(day) / DAY_MS) > 0.9 ? 0.3 : 1));
  add(PRODUCTS[product].variable, (north, east) =>
    product === 'AER_AI' ? 2 * plume(north, east) - 1 : 2e-5 + 2e-4 * plume(north, east),
  );
  group.create_dataset({
    name: 'delta_time',
    data: Int32Array.from({ length: latitudes.count }, (_, line) => sinceMidnight + 1000 * line),
    shape: [1, latitudes.count],
  });
  file.close();
}

/** The files of the days up to `to`, in a folder. */
export async function simulateOrigin(folder: string, location: Location, to: Date, days: number): Promise<string[]> {
  const from = addDays(startOfDay(to), -days);
  const paths = [resolve(folder, `simulated-winds-${location.id}.arl`)];
  simulateWinds(
    paths[0] as string,
    axisAround(Math.max(-70, Math.min(70, location.latitude)), 19, 1),
    axisAround(location.longitude, 20, 1),
    { from, to },
  );
  for (let day = from; addDays(day, 1) < to; day = addDays(day, 1)) {
    for (const product of ['NO2', 'AER_AI'] as const) {
      paths.push(resolve(folder, `simulated-${product}-${location.id}-${isoDay(day)}.nc`));
      await simulateSwath(paths.at(-1) as string, location, product, day);
    }
  }
  return paths;
}
