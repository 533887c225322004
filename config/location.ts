import { z } from 'zod';
import { withinHalfTurn } from '../support/longitude.ts';
import { isTimeZone } from '../support/time-zone.ts';
import { AQI_METHODS, DEFAULT_MAX_PM25 } from './constants.ts';

const latitude = z.number().min(-90).max(90);
const longitude = z.number().min(-180).max(180);
const DEFAULT_ALERT_PM25 = 75;
const DEFAULT_REACH_DEGREES = 0.6;
const REGION_REACH = { latitude: 15, longitude: 10 };
const box = z
  .strictObject({ west: longitude, east: longitude, south: latitude, north: latitude })
  .refine(({ south, north }) => south < north, 'south must be less than north');

export const locationSchema = z.strictObject({
  id: z
    .string()
    .regex(/^[a-z0-9][a-z0-9_-]{0,39}$/, 'use up to 40 small letters, digits, "_" and "-"')
    .describe('Names the city in tables, commands and routes.'),
  name: z.string().trim().min(1).max(100).describe('Shown to people.'),
  latitude: latitude.describe('Of the centre, in degrees north.'),
  longitude: longitude.describe('Of the centre, in degrees east.'),
  timezone: z
    .string()
    .refine(isTimeZone, 'use an IANA time zone such as Europe/Paris')
    .describe('IANA zone for calendar features and for times without an offset.'),
  target: z
    .enum(['measured', 'cams'])
    .optional()
    .describe("What is forecast. Default: measurements if the city has any, else the CAMS model's PM2.5."),
  alert_pm25: z
    .number()
    .positive()
    .optional()
    .describe(`The PM2.5, in µg/m³, that alerts warn of. Default: ${DEFAULT_ALERT_PM25}.`),
  max_pm25: z
    .number()
    .positive()
    .max(100_000)
    .optional()
    .describe(`A reading above this, in µg/m³, is a fault whatever else speaks for it. Default: ${DEFAULT_MAX_PM25}.`),
  aqi_method: z
    .enum(AQI_METHODS)
    .optional()
    .describe('The index that its page and routes show. Default: `aqi.method`.'),
  exclude_stations: z
    .array(z.union([z.string().min(1), z.int().transform(String)]))
    .optional()
    .describe('The `station_id`s that are not fetched, and whose stored PM2.5 does not count towards the city.'),
  region: box
    .optional()
    .describe(
      `Like \`bounds\`, for meteorology and satellite pixels. Default: ${REGION_REACH.latitude}° north and south, ${REGION_REACH.longitude}° east and west.`,
    ),
  bounds: box
    .optional()
    .describe(
      `\`{ west, east, south, north }\` of the city's stations. Default: ${DEFAULT_REACH_DEGREES}° around the centre.`,
    ),
});

export type Location = z.infer<typeof locationSchema>;

export const defaultLocation: Location = {
  id: 'hanoi',
  name: 'Hanoi',
  latitude: 21.0285,
  longitude: 105.8542,
  timezone: 'Asia/Ho_Chi_Minh',
  region: { west: 95, east: 115, south: 5, north: 35 },
  bounds: { west: 105.25, east: 106.1, south: 20.55, north: 21.4 },
};

export function alertLevelOf({ alert_pm25 }: Location): number {
  return alert_pm25 ?? DEFAULT_ALERT_PM25;
}

export type Bounds = NonNullable<Location['bounds']>;

export function boundsOf({ bounds, latitude, longitude }: Location): Bounds {
  const reach = DEFAULT_REACH_DEGREES;
  return (
    bounds ?? { west: longitude - reach, east: longitude + reach, south: latitude - reach, north: latitude + reach }
  );
}

export function regionOf({ region, latitude, longitude }: Location): Bounds {
  const north = Math.round(latitude);
  const east = Math.round(longitude);
  return (
    region ?? {
      west: withinHalfTurn(east - REGION_REACH.longitude),
      east: withinHalfTurn(east + REGION_REACH.longitude),
      south: Math.max(-90, north - REGION_REACH.latitude),
      north: Math.min(90, north + REGION_REACH.latitude),
    }
  );
}

export function contains(location: Location, latitude: number, longitude: number): boolean {
  return isWithin(boundsOf(location), latitude, longitude);
}

export function isWithin({ west, east, south, north }: Bounds, latitude: number, longitude: number): boolean {
  // Measured eastwards from the west edge, so that a box may cross the date line.
  const eastOfEdge = (degrees: number): number => (degrees - west + 720) % 360;
  return (
    latitude >= south && latitude <= north && eastOfEdge(longitude) <= (east - west === 360 ? 360 : eastOfEdge(east))
  );
}
