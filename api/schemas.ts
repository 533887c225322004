// The API's bodies. Their types and the OpenAPI document both come from here.
import { z } from 'zod';
import { perHorizon } from '../tables/horizons.ts';

const time = z.iso.datetime();
const pm25 = z.number().min(0).describe('µg/m³');
const number = z.number().nullable();
const probability = z.number().min(0).max(1).nullable();

const horizon = z.strictObject({
  pm25,
  risk: z.string().describe('`low` under 35, `medium` under 75, `high` under 150, else `very_high`'),
  pm25_lower: pm25.nullable().describe('The outcome lies between this and `pm25_upper` four times in five.'),
  pm25_upper: pm25.nullable(),
  probability: z
    .strictObject({ medium: probability, high: probability, very_high: probability })
    .describe('Of that risk or a worse one: of reaching 35, 75 and 150 µg/m³.'),
});

const dataKind = z
  .string()
  .describe('`measured`, `model_output` when CAMS stands in for monitors, or `simulated` for made-up data');
const freshness = {
  age_minutes: z.int().describe('Since the start of the base hour.'),
  stale: z.boolean().describe('It is older than the configured limit, so do not rely on it.'),
};

export const forecastSchema = z.strictObject({
  base_hour: time.describe('The start of the last measured hour. Horizons count from it.'),
  location: z.string(),
  pm25_now: pm25.nullable(),
  forecast: z.strictObject(perHorizon((hours) => [`${hours}h`, horizon])),
  source_attribution: z.strictObject({
    dominant_cluster: number,
    source_lat: number,
    source_lon: number,
    path_no2_mean: number,
    path_aer_mean: number,
    pm25_grad_mag: number,
    cluster_name: z.string().nullable().describe('Such as "from the north-east, slow".'),
    trajectory_hour: time
      .nullable()
      .describe('When the air that these describe arrived. With ERA5 alone that is six days ago.'),
  }),
  model: z.strictObject({
    ...perHorizon((hours) => [`model_version_${hours}h`, z.string()]),
    feature_version: z.string(),
  }),
  created_at: time,
  data_kind: dataKind,
  missing_sources: z.array(z.string()).describe('Sources that the models rely on and had to do without.'),
  ...freshness,
  storage_available: z.boolean().describe('False while the API cannot look for a newer forecast.'),
});

export const historySchema = z.strictObject({
  location: z.string(),
  forecasts: z.array(
    z.strictObject({
      base_hour: time,
      pm25_now: pm25.nullable(),
      forecast: z.strictObject(
        perHorizon((hours) => [
          `${hours}h`,
          horizon.extend({ actual: pm25.nullable().describe('Null until that hour has a forecast of its own.') }),
        ]),
      ),
      model_version: z.string(),
      in_sample: z.boolean().describe('It was made afterwards by a model that had trained on its outcome.'),
      data_kind: dataKind,
    }),
  ),
});

export const locationsSchema = z.strictObject({
  locations: z.array(
    z.strictObject({
      id: z.string(),
      name: z.string(),
      latitude: z.number(),
      longitude: z.number(),
      timezone: z.string(),
      latest: z.strictObject({ base_hour: time, data_kind: dataKind, ...freshness }).nullable(),
    }),
  ),
});

export const statusSchema = z.object({ status: z.string() });

export const errorSchema = z.looseObject({ error: z.string() });

export type ForecastBody = z.infer<typeof forecastSchema>;
export type HistoryBody = z.infer<typeof historySchema>;
export type LocationsBody = z.infer<typeof locationsSchema>;
export type HorizonBody = z.infer<typeof horizon>;
