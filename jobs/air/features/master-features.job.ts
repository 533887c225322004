import { columnList, selectList } from '../../../lakehouse/sql.ts';
import { citySilver } from '../../../tables/air-quality.ts';
import {
  airOutlookColumns,
  attributionColumns,
  gradientColumns,
  satelliteColumns,
  trajectoryColumns,
  weatherOutlookColumns,
} from '../../../tables/feature-columns.ts';
import { masterFeatures } from '../../../tables/features.ts';
import { LONGEST_HORIZON, perHorizon } from '../../../tables/horizons.ts';
import { knownOrigin, spatialGradient } from '../../../tables/origin-features.ts';
import { airOutlook, weatherOutlook } from '../../../tables/outlooks.ts';
import { conditionColumns, weatherSilver } from '../../../tables/weather.ts';
import { defineTableJob } from '../../framework/table-job/define.ts';
import { asOf, countingRows, epochHour, missingHours, reachOf, shifted } from '../../framework/table-job/hours.ts';
import { featureDefinitions, OBSERVED_WEATHER } from './feature-sets.ts';
import { LONGEST_WINDOW_HOURS, RELATIVE_STEPS, WEATHER_WINDOW_HOURS } from './relative-definitions.ts';

const LAGS = [1, 3, 6, 12, 24];

const joined = (input: string, columns: object, kind = `, data_kind AS ${input}_kind`): string =>
  `LEFT JOIN (SELECT location_id, hour, ${Object.keys(columns)} ${kind} FROM ${input}) AS ${input}_then USING (location_id, hour)`;

const DEFINITIONS = Object.entries({
  ...featureDefinitions,
  ...perHorizon((horizon) => [`pm25_next_${horizon}h`, shifted('pm25_mean', horizon)]),
});
/** A window sorts every column that passes through it, so those that are only copied are joined afterwards. */
const isCopied = ([name, sql]: readonly string[]): boolean => name === sql;

export const masterFeaturesJob = defineTableJob({
  name: 'master-features-gold',
  aliases: ['hanoi-master-features-gold'],
  summary: 'every feature and label, for each hour with a city value',
  inputs: {
    city: { table: citySilver, lookBackHours: LONGEST_WINDOW_HOURS, lookAheadHours: LONGEST_HORIZON, required: true },
    weather: { table: weatherSilver, lookBackHours: WEATHER_WINDOW_HOURS + reachOf(OBSERVED_WEATHER) },
    weather_outlook: { table: weatherOutlook },
    air_outlook: { table: airOutlook },
    origin: { table: knownOrigin },
    gradient: { table: spatialGradient },
  },
  output: masterFeatures,
  select: () => `
    WITH measured AS (
      SELECT city.*, latitude, ${epochHour('hour')} AS epoch_hour, from_utc_timestamp(hour, timezone) AS local_time
      FROM city JOIN locations ON locations.location_id = city.location_id WHERE pm25_mean IS NOT NULL
    ),
    step_0 AS (
      SELECT measured.*, observed.data_kind AS weather_kind,
        vis_km, wind_u10, wind_v10, wind_speed, wind_dir, pbl_height_m, surface_pressure,
        temperature_2m_c, dewpoint_2m_c, total_precipitation_mm, cloud_cover_pct,
        ${Object.keys(conditionColumns)}
      FROM measured LEFT JOIN ${asOf('measured', 'weather', OBSERVED_WEATHER)} AS observed
        ON observed.location_id = measured.location_id AND observed.known_at_hour = measured.epoch_hour
    ),
    ${RELATIVE_STEPS.map((columns, step) => `step_${step + 1} AS (SELECT *, ${selectList(columns)} FROM step_${step})`).join(',')},
    hours AS (
      SELECT *, ${countingRows(selectList(Object.fromEntries(DEFINITIONS.filter((each) => !isCopied(each)))))}
      FROM step_${RELATIVE_STEPS.length}
      FULL JOIN ${missingHours('measured', LONGEST_WINDOW_HOURS)} AS missing USING (location_id, epoch_hour)
    )
    SELECT hour, location_id, CASE WHEN 'simulated' IN (weather_kind, weather_outlook_kind, air_outlook_kind, origin_kind) THEN 'simulated' ELSE data_kind END AS data_kind, data_sources, ${Object.keys(attributionColumns)}, year(hour) AS year, month(hour) AS month_partition,
      ${columnList(DEFINITIONS.map(([name]) => name))}
    FROM hours
    ${joined('weather_outlook', weatherOutlookColumns)}
    ${joined('air_outlook', airOutlookColumns)}
    ${joined('origin', { ...satelliteColumns, ...trajectoryColumns, ...attributionColumns })}
    ${joined('gradient', gradientColumns, '')}
    WHERE hour IS NOT NULL`,
  measures: () => ({
    feature_row_count: 'count(*)',
    lag_null_count_by_lag: Object.fromEntries(LAGS.map((lag) => [`${lag}h`, `count(*) - count(pm25_lag_${lag}h)`])),
    target_non_null_count_by_horizon: perHorizon((horizon) => [`${horizon}h`, `count(pm25_next_${horizon}h)`]),
  }),
});
