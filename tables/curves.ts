import { defineTable } from '../lakehouse/table-definition.ts';
import { doubles } from './feature-columns.ts';
import { KNOTS } from './horizons.ts';

/** What moves the next day's mean away from the last month's, each in µg/m³. */
export const EFFECTS = ['recent_air', 'origin', 'weather', 'weather_forecast', 'air_quality_forecast'] as const;
export type Effect = (typeof EFFECTS)[number];
export type Drivers = Record<'usual_pm25' | `effect_${Effect}`, number>;

/** How many hours before its base hour the current curve holds, which is as far back as the API goes. */
export const PAST_HOURS = 8 * 24;

const pointColumns = {
  location_id: 'string',
  base_hour: 'timestamp',
  horizon_hour: 'int',
  model_version: 'string',
  feature_version: 'string',
  baseline: 'string?',
  data_kind: 'string',
  alert_pm25: 'double',
  pm25: 'double?',
  pm25_lower: 'double?',
  pm25_upper: 'double?',
  probability_alert: 'double?',
  alert: 'boolean?',
  created_at: 'timestamp',
} as const;

export const hourlyPredictions = defineTable({
  name: 'predictions.hanoi_pm25_forecast_hourly_gold',
  description:
    'The forecast for each hour from 1 to 72, of every base hour that a production model or a baseline forecast from.',
  columns: pointColumns,
  key: ['location_id', 'base_hour', 'horizon_hour', 'model_version', 'feature_version'],
  time: 'base_hour',
  partitionBy: [{ monthOf: 'base_hour' }],
  lineage: ['created_at'],
});

export const currentCurves = defineTable({
  name: 'predictions.hanoi_pm25_forecast_current_gold',
  description:
    "Each location's latest curve, which the API reads. Rows up to horizon 0 hold what was measured, and where the air was that arrived at the forecast's `trajectory_hour`. The row of horizon 0 has the drivers, and the prediction's `doubted_pm25`.",
  columns: {
    ...pointColumns,
    ...doubles([
      'air_latitude',
      'air_longitude',
      'usual_pm25',
      ...EFFECTS.map((effect) => `effect_${effect}` as const),
      'doubted_pm25',
    ]),
  },
  key: ['location_id', 'horizon_hour'],
  lineage: ['created_at'],
});

export const rawForecasts = defineTable({
  name: 'predictions.hanoi_pm25_forecast_raw_gold',
  description:
    "What the production model itself said from each base hour, before CAMS and the rules for smoke. The interval follows the errors of the last month's. It is a cache, and a row that is missing or out of date is made again. `features_at` is when its serving features were written.",
  columns: {
    location_id: 'string',
    base_hour: 'timestamp',
    model_version: 'string',
    features_at: 'timestamp',
    is_degraded: 'boolean',
    ...doubles(KNOTS.map((lead) => `pm25_${lead}h` as const)),
    created_at: 'timestamp',
  },
  lineage: ['created_at'],
  key: ['location_id', 'base_hour'],
  time: 'base_hour',
  partitionBy: [{ monthOf: 'base_hour' }],
});
