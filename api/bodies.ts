import type { Config } from '../config/schema.ts';
import { addHours, isoSeconds, minutesSince } from '../support/time.ts';
import { type Horizon, perHorizon } from '../tables/horizons.ts';
import type { ForecastStore, Prediction } from './forecast-store.ts';
import type { Measured } from './measured.ts';
import type { ForecastBody, HistoryBody, HorizonBody, LocationsBody, Reliability } from './schemas.ts';

function horizonBody(row: Prediction, horizon: Horizon): HorizonBody {
  return {
    pm25: row[`pm25_${horizon}h`],
    risk: row[`risk_${horizon}h`],
    pm25_lower: row[`pm25_${horizon}h_lower`],
    pm25_upper: row[`pm25_${horizon}h_upper`],
    probability: {
      medium: row[`probability_medium_${horizon}h`],
      high: row[`probability_high_${horizon}h`],
      very_high: row[`probability_very_high_${horizon}h`],
    },
  };
}

function freshnessOf(row: Prediction, { checks }: Config): Pick<ForecastBody, 'data_kind' | 'age_minutes' | 'stale'> {
  const age = minutesSince(row.base_hour);
  return { data_kind: row.data_kind ?? 'measured', age_minutes: age, stale: age > checks.prediction_max_minutes };
}

/** How far a forecast can be relied on. */
export function reliabilityOf(row: Prediction, config: Config, storageAvailable: boolean): Reliability {
  const { doubted_hour, doubted_pm25 } = row;
  return {
    created_at: isoSeconds(row.created_at),
    ...freshnessOf(row, config),
    missing_sources: row.missing_sources?.split(',') ?? [],
    ...(doubted_hour && doubted_pm25 && { doubted_reading: { time: isoSeconds(doubted_hour), pm25: doubted_pm25 } }),
    ...(row.outside_training_range && { outside_training_range: true }),
    storage_available: storageAvailable,
  };
}

export function forecastBody(row: Prediction, config: Config, storageAvailable: boolean): ForecastBody {
  const { dominant_cluster, source_lat, source_lon, path_no2_mean, path_aer_mean, pm25_grad_mag } = row;
  return {
    base_hour: isoSeconds(row.base_hour),
    location: row.location_id,
    pm25_now: row.pm25_now,
    forecast: perHorizon((horizon) => [`${horizon}h`, horizonBody(row, horizon)]),
    source_attribution: {
      dominant_cluster,
      source_lat,
      source_lon,
      path_no2_mean,
      path_aer_mean,
      pm25_grad_mag,
      cluster_name: row.cluster_name,
      trajectory_hour: row.trajectory_hour && isoSeconds(row.trajectory_hour),
    },
    model: {
      ...perHorizon((horizon) => [`model_version_${horizon}h`, row[`model_version_${horizon}h`]]),
      feature_version: row.feature_version,
    },
    ...(row.baseline && { baseline: row.baseline }),
    ...reliabilityOf(row, config, storageAvailable),
  };
}

/** The last `hours` base hours. */
export function historyBody(store: ForecastStore, location: string, hours: number, measured: Measured): HistoryBody {
  const rows = store.recent(location);
  const shown = (row: Prediction, hoursLater: number): number | null => {
    const pm25 = measured(addHours(row.base_hour, hoursLater), row.data_kind);
    return pm25 && Math.max(0, pm25);
  };
  const after = addHours(rows.at(-1)?.base_hour ?? new Date(), -hours);
  const forecasts = rows
    .filter((row) => row.base_hour > after)
    .map((row) => ({
      base_hour: isoSeconds(row.base_hour),
      pm25_now: shown(row, 0),
      forecast: perHorizon((horizon) => [`${horizon}h`, { ...horizonBody(row, horizon), actual: shown(row, horizon) }]),
      model_version: row.model_version,
      in_sample: row.in_sample ?? false,
      data_kind: row.data_kind ?? 'measured',
    }));
  return { location, forecasts };
}

export function locationsBody(store: ForecastStore, config: Config): LocationsBody {
  const locations = config.locations.map(({ id, name, latitude, longitude, timezone }) => {
    const row = store.recent(id).at(-1);
    return {
      id,
      name,
      latitude,
      longitude,
      timezone,
      latest: row ? { base_hour: isoSeconds(row.base_hour), ...freshnessOf(row, config) } : null,
    };
  });
  return { locations };
}
