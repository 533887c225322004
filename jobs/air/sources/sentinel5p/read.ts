import { S5P_PRODUCTS, type S5pProduct } from '../../../../config/constants.ts';
import { type Bounds, isWithin } from '../../../../config/location.ts';
import { addHours, latest, type Period } from '../../../../support/time.ts';
import { BadFile } from '../../../framework/files/bad-file.ts';
import { instantsOf, type NetCdf, type Variable, valuesOf } from '../netcdf/netcdf.ts';

export const PRODUCTS: Record<S5pProduct, { readonly variable: string; readonly minQuality: number }> = {
  NO2: { variable: 'nitrogendioxide_tropospheric_column', minQuality: 0.75 },
  CO: { variable: 'carbonmonoxide_total_column', minQuality: 0.5 },
  SO2: { variable: 'sulfurdioxide_total_vertical_column', minQuality: 0.5 },
  O3: { variable: 'ozone_total_vertical_column', minQuality: 0.5 },
  AER_AI: { variable: 'aerosol_index_354_388', minQuality: 0.8 },
};
/** A file is out no sooner than this after its overpass, and when it does not say, is taken to be after the longer time. */
const DELAY_HOURS = { least: 3, unknown: 120 };
const MAX_VALUE = 100;

export interface Pixel {
  readonly latitude: number;
  readonly longitude: number;
  readonly time: number;
  /** Nothing when it is missing, or under its product's quality threshold. */
  readonly value: number | undefined;
}

export interface Swath {
  readonly product: S5pProduct;
  readonly period: Period;
  readonly publishedAt: Date;
  pixels(bounds: Bounds): Pixel[];
}

export const isSwath = (file: NetCdf): boolean =>
  !!file.variable('PRODUCT/qa_value') || /^S5P_/.test(String(file.attribute('id')));

export function readSwath(file: NetCdf): Swath {
  const inProduct = (name: string): Variable | undefined => file.variable(`PRODUCT/${name}`);
  const product = S5P_PRODUCTS.find((name) => inProduct(PRODUCTS[name].variable));
  if (!product) throw new BadFile(`it holds no values of ${S5P_PRODUCTS.join(', ')}; download the whole L2 product`);
  const read = (name: string): Float64Array => {
    const variable = inProduct(name);
    if (!variable) throw new BadFile(`it lacks ${name}; download the whole L2 product`);
    return valuesOf(variable);
  };
  const values = read(PRODUCTS[product].variable);
  const quality = read('qa_value');
  const latitudes = read('latitude');
  const longitudes = read('longitude');
  const times = timesOf(file, inProduct('time'), inProduct('delta_time'));
  const known = times.filter((time) => time > 1.5e12 && time < 5e12).sort();
  const first = known[0];
  const last = known.at(-1);
  if (
    !first ||
    !last ||
    values.length % times.length ||
    [quality, latitudes, longitudes].some(({ length }) => length !== values.length)
  ) {
    throw new BadFile('its times and positions do not match its values; download the whole L2 product');
  }
  // The scale is a float32, so a stored 75 comes out a hair from 0.75.
  const threshold = PRODUCTS[product].minQuality - 1e-4;
  return {
    product,
    period: { from: new Date(first), to: new Date(last) },
    publishedAt: publicationOf(String(file.attribute('id')), new Date(last)),
    pixels(bounds) {
      const found: Pixel[] = [];
      for (let index = 0; index < values.length; index++) {
        const latitude = latitudes[index]!;
        const longitude = longitudes[index]!;
        const value = values[index]!;
        // A time is a scan line's in some products and a pixel's in others.
        const time = times[Math.floor((index * times.length) / values.length)]!;
        if (!(time >= first && time <= last) || !isWithin(bounds, latitude, longitude)) continue;
        found.push({
          latitude,
          longitude,
          time,
          value: quality[index]! >= threshold && Math.abs(value) < MAX_VALUE ? value : undefined,
        });
      }
      return found;
    },
  };
}

function timesOf(file: NetCdf, time: Variable | undefined, delta: Variable | undefined): Float64Array {
  if (!delta) return new Float64Array();
  const origin =
    (time && instantsOf(time)?.[0]) ?? Date.parse(`${String(file.attribute('time_reference')).slice(0, 19)}Z`);
  return Number.isNaN(origin)
    ? (instantsOf(delta) ?? new Float64Array())
    : valuesOf(delta).map((milliseconds) => origin + milliseconds);
}

/** An id ends with the time the file was made. That of a reprocessed one says nothing about when it was first out. */
function publicationOf(id: string, overpass: Date): Date {
  const made = /^S5P_(?:OFFL|NRTI).*_(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)$/.exec(id)?.slice(1);
  const time = made && new Date(`${made.slice(0, 3).join('-')}T${made.slice(3).join(':')}Z`);
  return time && !Number.isNaN(Number(time))
    ? latest(time, addHours(overpass, DELAY_HOURS.least))
    : addHours(overpass, DELAY_HOURS.unknown);
}
