// The API's bodies. Their types and the OpenAPI document both come from here.
import { z } from 'zod';
import { AQI_METHODS } from '../config/constants.ts';
import { EFFECTS } from '../tables/curves.ts';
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

const baseHour = time.describe('The start of the last measured hour. Horizons count from it.');
const baseline = z
  .string()
  .describe('The forecast is not that of a model of ours, but `persistence`, `trailing_mean` or `cams`.');
const standing = {
  created_at: time,
  data_kind: dataKind,
  missing_sources: z.array(z.string()).describe('Sources that the models rely on and had to do without.'),
  doubted_reading: z
    .strictObject({ time, pm25 })
    .optional()
    .describe('A high reading that may be a fault, and is left out. If it is real, the forecast is too low.'),
  outside_training_range: z
    .literal(true)
    .optional()
    .describe('The model has not seen air like this, so the forecast is less sure and its intervals are wider.'),
  ...freshness,
  storage_available: z.boolean().describe('False while the API cannot look for a newer forecast.'),
};

export const forecastSchema = z.strictObject({
  base_hour: baseHour,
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
  baseline: baseline.optional(),
  ...standing,
});

const index = {
  aqi: z.int().describe('The index of `pm25` by `aqi_method`.'),
  category: z.string().describe("In the method's own English words."),
};
const reading = z.strictObject({ time, pm25 });
const curveHead = {
  location: z.string(),
  base_hour: baseHour,
  model_version: z.string(),
  baseline: baseline.nullable(),
  alert_pm25: pm25,
  aqi_method: z.enum(AQI_METHODS),
  ...standing,
};

export const hourlySchema = z.strictObject({
  ...curveHead,
  hours: z
    .array(
      z.strictObject({
        time: time.describe('The start of the hour.'),
        horizon_hour: z.int(),
        ...horizon.pick({ pm25: true, pm25_lower: true, pm25_upper: true }).shape,
        probability_alert: probability.describe('Of reaching `alert_pm25`.'),
        alert: z.boolean(),
        ...index,
      }),
    )
    .describe('Horizons 1 to 72. Models of format 1 give 6, 12 and 24 alone.'),
  observed: z.array(reading.extend(index)).describe('The hours with a value in the three days up to the base hour.'),
  drivers: z
    .strictObject({ usual_pm25: pm25, effects: z.record(z.enum(EFFECTS), z.number()) })
    .nullable()
    .describe("The last month's mean, and what moves the next day's away from it, in µg/m³."),
  air_path: z
    .array(z.strictObject({ time, latitude: z.number(), longitude: z.number() }))
    .describe('Where the air was that the latest back trajectories followed, oldest first.'),
});

export const dailySchema = z.strictObject({
  ...curveHead,
  timezone: z.string(),
  days: z
    .array(
      z.strictObject({
        date: z.iso.date(),
        hour_count: z.int().describe('The hours, measured or forecast, that the figures come from.'),
        pm25_mean: pm25,
        pm25_peak: pm25,
        peak_time: time,
        aqi: z.int().describe('The index of `pm25_mean` by `aqi_method`.'),
        category: index.category,
        alert: z.boolean().describe('One of its hours that is not over has an alert.'),
        cleanest_hours: z.array(reading).describe('The best three in a row from 06:00 to 22:00 that are not over.'),
      }),
    )
    .describe('Today and the next two local days, less any with under 12 hours.'),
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
          horizon.extend({ actual: pm25.nullable().describe('As it is known now; null until that hour is measured.') }),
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
export type HourlyBody = z.infer<typeof hourlySchema>;
export type DailyBody = z.infer<typeof dailySchema>;
export type HistoryBody = z.infer<typeof historySchema>;
export type LocationsBody = z.infer<typeof locationsSchema>;
export type HorizonBody = z.infer<typeof horizon>;
export type Reliability = z.infer<z.ZodObject<typeof standing>>;
