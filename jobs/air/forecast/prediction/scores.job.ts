import { citySilver } from '../../../../tables/air-quality.ts';
import { hourlyPredictions } from '../../../../tables/curves.ts';
import { HORIZONS, LONGEST_HORIZON } from '../../../../tables/horizons.ts';
import { forecastScores, predictions } from '../../../../tables/predictions.ts';
import { defineTableJob } from '../../../framework/table-job/define.ts';

const forHorizon = (horizon: number): string => `
  SELECT location_id, base_hour, created_at, model_version AS set_version, feature_version, ${horizon} AS horizon_hour, base_hour + INTERVAL ${horizon} HOUR AS hour,
    model_version_${horizon}h AS model_version, pm25_${horizon}h AS pm25,
    pm25_${horizon}h_lower AS pm25_lower, pm25_${horizon}h_upper AS pm25_upper, pm25_now AS persistence,
    coalesce(data_kind = 'model_output', FALSE) AS is_of_model,
    model_status = 'production' OR coalesce(served, FALSE) AS is_known_served
  FROM forecasts
  WHERE (model_status = 'production' OR (model_status = 'superseded' AND coalesce(served, TRUE)))
    AND NOT coalesce(in_sample, FALSE)`;

export const forecastScoresJob = defineTableJob({
  name: 'forecast-scores-gold',
  summary: 'stored forecasts beside what happened',
  inputs: {
    forecasts: { table: predictions, required: true },
    curves: { table: hourlyPredictions },
    city: { table: citySilver, lookAheadHours: LONGEST_HORIZON },
  },
  output: forecastScores,
  select: () => `
    SELECT due.*, city.pm25_mean AS actual, city.data_kind, curves.alert_pm25, curves.probability_alert, curves.alert
    FROM (${HORIZONS.map(forHorizon).join(' UNION ALL ')}) AS due
    JOIN city ON city.location_id = due.location_id AND city.hour = due.hour
    LEFT JOIN curves ON curves.location_id = due.location_id AND curves.base_hour = due.base_hour AND curves.horizon_hour = due.horizon_hour
      AND curves.model_version = due.set_version AND curves.feature_version = due.feature_version
    WHERE city.pm25_mean IS NOT NULL AND due.is_of_model = (city.data_kind = 'model_output')`,
  // A later forecast for the same hour had hindsight. Format 1 did not record whether a superseded one was served.
  preferring: 'is_known_served DESC, created_at, model_version',
});
