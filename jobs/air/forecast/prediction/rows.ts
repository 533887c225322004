import { randomUUID } from 'node:crypto';
import { uniq } from 'es-toolkit/array/uniq';
import { narrowed, type Row } from '../../../../lakehouse/table-definition.ts';
import { sha256 } from '../../../../support/hash.ts';
import { isoSeconds } from '../../../../support/time.ts';
import type { hourlyPredictions } from '../../../../tables/curves.ts';
import { servingFeatures } from '../../../../tables/features.ts';
import { HORIZONS, type Horizon, perHorizon } from '../../../../tables/horizons.ts';
import { type Baseline, type predictions, riskOf } from '../../../../tables/predictions.ts';
import type { Forecast, Forecasts } from '../model/model.ts';

/** What a prediction repeats of its row of features. */
export const reportedFeatures = narrowed(servingFeatures, [
  'base_hour',
  'location_id',
  'location_name',
  'feature_version',
  'schema_hash',
  'year',
  'month_partition',
  'data_kind',
  'data_sources',
  'pm25_mean',
  'pm25_grad_mag',
  'dominant_cluster',
  'cluster_name',
  'trajectory_hour',
  'traj_source_lat',
  'traj_source_lon',
  'traj_path_no2_mean',
  'traj_path_aer_mean',
]);

export type Features = Row<typeof reportedFeatures>;
export type Prediction = Row<typeof predictions>;
export type Point = Row<typeof hourlyPredictions>;

/** Whether a stored forecast started from a value that has since been flagged or removed. */
export type IsWithdrawn = (stored: Pick<Prediction, 'location_id' | 'base_hour' | 'created_at'>) => boolean;

export interface DoubtedReading {
  readonly hour: Date;
  readonly pm25: number;
}

/** The forecasts from some base hours, and what made them. */
export interface Inference {
  readonly forecasts: Forecasts;
  /** The models' common version, or their versions joined when horizons were promoted apart. */
  readonly version: string;
  readonly status: string;
  versionAt(horizon: Horizon): string;
  isInSample(baseHour: Date): boolean;
  doubtedAt(baseHour: Date): DoubtedReading | undefined;
  baselineOf(row: number): Baseline | null;
  /** Beyond those that the forecasts name. */
  missingSourcesOf(row: number): readonly string[];
}

/** A row of the prediction table for each of `rows`. */
export function predictionRows(rows: readonly Features[], inference: Inference): Prediction[] {
  const run = { inference_run_id: randomUUID(), created_at: new Date() };
  return rows.map((features, row) => {
    const at = (horizon: Horizon): Forecast => inference.forecasts.get(horizon)?.[row] as Forecast;
    const { base_hour, location_id, location_name, feature_version, year, month_partition, data_kind, data_sources } =
      features;
    const missing = [...HORIZONS.flatMap((horizon) => at(horizon).missingSources), ...inference.missingSourcesOf(row)];
    const baseline = inference.baselineOf(row);
    const doubted = inference.doubtedAt(base_hour);
    return {
      prediction_id: sha256([isoSeconds(base_hour), location_id, inference.version, feature_version].join('|')),
      base_hour,
      location_id,
      location_name,
      feature_version,
      year,
      month_partition,
      data_kind,
      data_sources,
      pm25_now: features.pm25_mean && Math.max(0, features.pm25_mean),
      ...perHorizon((horizon) => [`pm25_${horizon}h`, at(horizon).pm25]),
      ...perHorizon((horizon) => [`risk_${horizon}h`, riskOf(at(horizon).pm25)]),
      ...perHorizon((horizon) => [`pm25_${horizon}h_lower`, at(horizon).lower]),
      ...perHorizon((horizon) => [`pm25_${horizon}h_upper`, at(horizon).upper]),
      ...perHorizon((horizon) => [`probability_medium_${horizon}h`, at(horizon).probability.medium]),
      ...perHorizon((horizon) => [`probability_high_${horizon}h`, at(horizon).probability.high]),
      ...perHorizon((horizon) => [`probability_very_high_${horizon}h`, at(horizon).probability.very_high]),
      ...perHorizon((horizon) => [`model_version_${horizon}h`, inference.versionAt(horizon)]),
      missing_sources: (baseline ? null : uniq(missing).join(',')) || null,
      in_sample: !baseline && inference.isInSample(base_hour),
      dominant_cluster: features.dominant_cluster,
      cluster_name: features.cluster_name,
      trajectory_hour: features.trajectory_hour,
      source_lat: features.traj_source_lat,
      source_lon: features.traj_source_lon,
      path_no2_mean: features.traj_path_no2_mean,
      path_aer_mean: features.traj_path_aer_mean,
      pm25_grad_mag: features.pm25_grad_mag,
      model_version: inference.version,
      model_status: inference.status,
      served: null,
      baseline,
      doubted_pm25: doubted?.pm25 ?? null,
      doubted_hour: doubted?.hour ?? null,
      outside_training_range: !baseline && HORIZONS.some((horizon) => at(horizon).isOutsideTraining),
      feature_schema_hash: features.schema_hash,
      ...run,
    };
  });
}

/** The points of one prediction's curve, which is the `row`th of the forecasts. */
export function pointsOf(prediction: Prediction, forecasts: Forecasts, row: number, alert_pm25: number): Point[] {
  const { location_id, base_hour, model_version, feature_version, baseline, data_kind, created_at } = prediction;
  const common = { location_id, base_hour, model_version, feature_version, baseline, alert_pm25, created_at };
  const byLead = [...forecasts].sort(([a], [b]) => a - b);
  return byLead.map(([lead, ofLead]) => {
    const { pm25, lower, upper, probabilityOfAlert, alert } = ofLead[row] as Forecast;
    return {
      ...common,
      data_kind: data_kind ?? 'measured',
      horizon_hour: lead,
      pm25,
      pm25_lower: lower,
      pm25_upper: upper,
      probability_alert: probabilityOfAlert,
      alert,
    };
  });
}
