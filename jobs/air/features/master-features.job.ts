import { mapValues } from 'es-toolkit/object/mapValues';
import { columnList, selectList } from '../../../lakehouse/sql.ts';
import { airForecastsBronze, citySilver } from '../../../tables/air-quality.ts';
import {
  attributionColumns,
  gradientColumns,
  satelliteColumns,
  trajectoryColumns,
} from '../../../tables/feature-columns.ts';
import { masterFeatures } from '../../../tables/features.ts';
import { LONGEST_HORIZON, perHorizon } from '../../../tables/horizons.ts';
import { knownOrigin, spatialGradient } from '../../../tables/origin-features.ts';
import { conditionColumns, weatherForecastsBronze, weatherSilver } from '../../../tables/weather.ts';
import type { TableJobDeclaration } from '../../framework/table-job/declaration.ts';
import { defineTableJob, type TableJob } from '../../framework/table-job/define.ts';
import { asOf, countingRows, epochHour, missingHours, reachOf, shifted } from '../../framework/table-job/hours.ts';
import { currentSet, type FeatureSchema, OBSERVED_WEATHER, withFeatures } from './feature-set.ts';
import { masterSchema, outlookJobs } from './feature-sets.ts';
import { WEATHER_WINDOW_HOURS } from './trend-definitions.ts';

const LAGS = [1, 3, 6, 12, 24];

const joined = (input: string, columns: object, kind = `, data_kind AS ${input}_kind`): string =>
  `LEFT JOIN (SELECT location_id, hour, ${Object.keys(columns)} ${kind} FROM ${input}) AS ${input}_then USING (location_id, hour)`;

/** A model reads forecasts straight from bronze, so simulated ones must mark the hour here. */
const simulatedHours = (input: string): string =>
  `SELECT location_id, hour, data_kind AS forecast_kind FROM ${input} WHERE data_kind = 'simulated'`;

/** A window sorts every column that passes through it, so those that are only copied are joined afterwards. */
const isCopied = ([name, sql]: readonly string[]): boolean => name === sql;

function masterSql(schema: FeatureSchema): string {
  const { steps, lookBackHours, joined: further } = schema;
  const definitions = Object.entries({
    ...schema.definitions,
    ...perHorizon((horizon) => [`pm25_next_${horizon}h`, shifted('pm25_mean', horizon)]),
  });
  const featuresOf = (columns: object): object =>
    Object.fromEntries(Object.entries(columns).filter(([name]) => name in schema.columns));
  return `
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
    ${steps.map((columns, step) => `step_${step + 1} AS (SELECT *, ${selectList(columns)} FROM step_${step})`).join(',')},
    hours AS (
      SELECT *, ${countingRows(selectList(Object.fromEntries(definitions.filter((each) => !isCopied(each)))))}
      FROM step_${steps.length}
      FULL JOIN ${missingHours('measured', lookBackHours)} AS missing USING (location_id, epoch_hour)
    )
    SELECT hour, location_id, CASE WHEN 'simulated' IN (${['weather', ...Object.keys(further), 'origin', 'forecast'].map((input) => `${input}_kind`)}) THEN 'simulated' ELSE data_kind END AS data_kind, data_sources, ${Object.keys(attributionColumns)}, year(hour) AS year, month(hour) AS month_partition,
      ${columnList(definitions.map(([name]) => name))}
    FROM hours
    ${Object.entries(further)
      .map(([input, { columns }]) => joined(input, featuresOf(columns)))
      .join('\n')}
    ${joined('origin', { ...satelliteColumns, ...trajectoryColumns, ...attributionColumns })}
    ${joined('gradient', gradientColumns, '')}
    LEFT JOIN (${['weather_forecasts', 'air_forecasts'].map(simulatedHours).join(' UNION ')}) AS simulated USING (location_id, hour)
    WHERE hour IS NOT NULL`;
}

function under(schema: FeatureSchema): Pick<TableJobDeclaration, 'inputs' | 'output' | 'select'> {
  return {
    inputs: {
      city: { table: citySilver, lookBackHours: schema.lookBackHours, lookAheadHours: LONGEST_HORIZON, required: true },
      weather: { table: weatherSilver, lookBackHours: WEATHER_WINDOW_HOURS + reachOf(OBSERVED_WEATHER) },
      ...mapValues(schema.joined, (table) => ({ table })),
      weather_forecasts: { table: weatherForecastsBronze },
      air_forecasts: { table: airForecastsBronze },
      origin: { table: knownOrigin },
      gradient: { table: spatialGradient },
    },
    output: withFeatures(masterFeatures, schema),
    select: () => masterSql(schema),
  };
}

const job = defineTableJob({
  name: 'master-features-gold',
  aliases: ['hanoi-master-features-gold'],
  summary: 'every feature and label, for each hour with a city value',
  ...under(currentSet.schema),
  output: masterFeatures,
  adapt: async (context) => under(await masterSchema(context)),
  measures: () => ({
    feature_row_count: 'count(*)',
    lag_null_count_by_lag: Object.fromEntries(LAGS.map((lag) => [`${lag}h`, `count(*) - count(pm25_lag_${lag}h)`])),
    target_non_null_count_by_horizon: perHorizon((horizon) => [`${horizon}h`, `count(pm25_next_${horizon}h)`]),
  }),
});

/** It runs after all that any schema joins. */
export const masterFeaturesJob: TableJob = {
  ...job,
  reads: [...job.reads, ...outlookJobs.flatMap(({ writes }) => writes)],
};
