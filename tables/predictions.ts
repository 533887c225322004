import { defineTable } from '../lakehouse/table-definition.ts';
import { attributionColumns } from './feature-columns.ts';
import { perHorizon } from './horizons.ts';

/** The PM2.5, in µg/m³, at which each risk above `low` starts. */
export const RISK_THRESHOLDS = { medium: 35, high: 75, very_high: 150 } as const;
export type Risk = 'low' | keyof typeof RISK_THRESHOLDS;

export function riskOf(pm25: number): Risk {
  return (Object.entries(RISK_THRESHOLDS).findLast(([, threshold]) => pm25 >= threshold)?.[0] as Risk) ?? 'low';
}

/** The forecasts that need no model of ours. `cams` stands for any imported forecast of PM2.5. */
export type Baseline = 'persistence' | 'trailing_mean' | 'cams';

export const predictions = defineTable({
  name: 'predictions.hanoi_pm25_forecast_gold',
  description:
    "The forecasts for 6, 12 and 24 hours. The API serves only rows whose `model_status` is `production`. `served` says of a `superseded` row whether it had that status. `baseline` names what made a forecast that is not our model's. `doubted_pm25` is a high reading that was flagged, and that the forecast therefore leaves out.",
  columns: {
    prediction_id: 'string',
    base_hour: 'timestamp',
    location_id: 'string',
    location_name: 'string',
    pm25_now: 'double?',
    pm25_6h: 'double',
    risk_6h: 'string',
    pm25_12h: 'double',
    risk_12h: 'string',
    pm25_24h: 'double',
    risk_24h: 'string',
    dominant_cluster: 'int?',
    source_lat: 'double?',
    source_lon: 'double?',
    path_no2_mean: 'double?',
    path_aer_mean: 'double?',
    pm25_grad_mag: 'double?',
    model_version: 'string',
    model_version_6h: 'string',
    model_version_12h: 'string',
    model_version_24h: 'string',
    model_status: 'string',
    feature_version: 'string',
    feature_schema_hash: 'string',
    inference_run_id: 'string',
    created_at: 'timestamp',
    year: 'int',
    month_partition: 'int',
    data_kind: 'string?',
    ...perHorizon((horizon) => [`pm25_${horizon}h_lower`, 'double?']),
    ...perHorizon((horizon) => [`pm25_${horizon}h_upper`, 'double?']),
    ...perHorizon((horizon) => [`probability_medium_${horizon}h`, 'double?']),
    ...perHorizon((horizon) => [`probability_high_${horizon}h`, 'double?']),
    ...perHorizon((horizon) => [`probability_very_high_${horizon}h`, 'double?']),
    missing_sources: 'string?',
    in_sample: 'boolean?',
    data_sources: 'string?',
    ...attributionColumns,
    served: 'boolean?',
    baseline: 'string?',
    doubted_pm25: 'double?',
    doubted_hour: 'timestamp?',
    outside_training_range: 'boolean?',
  },
  key: ['location_id', 'base_hour', 'model_version', 'feature_version'],
  time: 'base_hour',
  partitionBy: ['year', 'month_partition'],
  lineage: ['inference_run_id', 'created_at'],
});

export const forecastScores = defineTable({
  name: 'predictions.hanoi_pm25_forecast_scores_gold',
  description: 'The forecast that was served first for each hour, beside what happened once that has been measured.',
  columns: {
    location_id: 'string',
    base_hour: 'timestamp',
    horizon_hour: 'int',
    model_version: 'string',
    pm25: 'double',
    pm25_lower: 'double?',
    pm25_upper: 'double?',
    actual: 'double',
    persistence: 'double?',
    data_kind: 'string',
    spark_processed_at: 'timestamp',
    alert_pm25: 'double?',
    probability_alert: 'double?',
    alert: 'boolean?',
  },
  key: ['location_id', 'base_hour', 'horizon_hour'],
  time: 'base_hour',
  partitionBy: [{ monthOf: 'base_hour' }],
  lineage: ['spark_processed_at'],
});
