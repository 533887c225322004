import { randomUUID } from 'node:crypto';
import { uniq } from 'es-toolkit/array/uniq';
import type { Row } from '../../../lakehouse/table-definition.ts';
import { sha256 } from '../../../support/hash.ts';
import { isoSeconds } from '../../../support/time.ts';
import type { servingFeatures } from '../../../tables/features.ts';
import { HORIZONS, type Horizon, perHorizon } from '../../../tables/horizons.ts';
import { type predictions, riskOf } from '../../../tables/predictions.ts';
import { encodeInputs } from './inputs.ts';
import { type Forecast, forecastWith } from './model.ts';
import type { ModelSet } from './model-set.ts';

export type Features = Row<typeof servingFeatures>;
export type Prediction = Row<typeof predictions>;

/** A row of the prediction table for each of `rows`. The `earlier` hours show how well the models have been doing. */
export async function predictionRows(
  earlier: readonly Features[],
  rows: readonly Features[],
  models: ModelSet,
): Promise<Prediction[]> {
  const all = [...earlier, ...rows];
  const series = {
    hours: all.map((row) => row.base_hour),
    inputs: encodeInputs(models.features, (name) => all.map((row) => row[name])),
  };
  const forecasts = new Map<Horizon, Forecast[]>();
  for (const horizon of HORIZONS)
    forecasts.set(horizon, (await forecastWith(models.at[horizon], series)).slice(earlier.length));
  const run = { inference_run_id: randomUUID(), created_at: new Date() };
  return rows.map((features, row) => {
    const at = (horizon: Horizon): Forecast => forecasts.get(horizon)?.[row] as Forecast;
    const { base_hour, location_id, location_name, feature_version, year, month_partition, data_kind, data_sources } =
      features;
    return {
      prediction_id: sha256([isoSeconds(base_hour), location_id, models.version, feature_version].join('|')),
      base_hour,
      location_id,
      location_name,
      feature_version,
      year,
      month_partition,
      data_kind,
      data_sources,
      pm25_now: features.pm25_mean,
      ...perHorizon((horizon) => [`pm25_${horizon}h`, at(horizon).pm25]),
      ...perHorizon((horizon) => [`risk_${horizon}h`, riskOf(at(horizon).pm25)]),
      ...perHorizon((horizon) => [`pm25_${horizon}h_lower`, at(horizon).lower]),
      ...perHorizon((horizon) => [`pm25_${horizon}h_upper`, at(horizon).upper]),
      ...perHorizon((horizon) => [`probability_medium_${horizon}h`, at(horizon).probability.medium]),
      ...perHorizon((horizon) => [`probability_high_${horizon}h`, at(horizon).probability.high]),
      ...perHorizon((horizon) => [`probability_very_high_${horizon}h`, at(horizon).probability.very_high]),
      ...perHorizon((horizon) => [`model_version_${horizon}h`, models.at[horizon].version]),
      missing_sources: uniq(HORIZONS.flatMap((horizon) => at(horizon).missingSources)).join(',') || null,
      in_sample: HORIZONS.some((horizon) => base_hour < new Date(models.at[horizon].trained_until)),
      dominant_cluster: features.dominant_cluster,
      cluster_name: features.cluster_name,
      trajectory_hour: features.trajectory_hour,
      source_lat: features.traj_source_lat,
      source_lon: features.traj_source_lon,
      path_no2_mean: features.traj_path_no2_mean,
      path_aer_mean: features.traj_path_aer_mean,
      pm25_grad_mag: features.pm25_grad_mag,
      model_version: models.version,
      model_status: models.status,
      served: null,
      feature_schema_hash: features.schema_hash,
      ...run,
    };
  });
}
