import { S5P_PRODUCTS } from '../../../config/constants.ts';
import { selectList } from '../../../lakehouse/sql.ts';
import { trajectoryHourly } from '../../../tables/origin.ts';
import { knownOrigin } from '../../../tables/origin-features.ts';
import { maiacSummaries, s5pSummaries } from '../../../tables/satellite.ts';
import { defineTableJob } from '../../framework/table-job/define.ts';
import { AEROSOL, ORIGIN_AGE_HOURS, overFiles, VALID_PCT } from './origin-definitions.ts';

/** What is published later than this after its own time is too old to say anything about now. */
const MAX_DELAY_HOURS = 15 * 24;

/** For each base hour, the rows of the newest `period` among those that had been published by then. */
function newestKnown(
  rows: string,
  { time, published, period, within = '' }: Record<string, string>,
  maxAgeHours: number,
): string {
  return `(
    SELECT * FROM (
      SELECT *, dense_rank() OVER (PARTITION BY location_id, base_hour ${within} ORDER BY ${period} DESC) AS newness
      FROM (
        SELECT *, CAST(ceil(unix_seconds(${published}) / 36e2) AS BIGINT) + age AS base_hour
        FROM ${rows} CROSS JOIN range(${maxAgeHours + 1}) AS ages (age)
        WHERE unix_seconds(${published}) - unix_seconds(${time}) BETWEEN 0 AND ${MAX_DELAY_HOURS * 3600}
      ) AS known
    ) AS ranked WHERE newness = 1
  ) AS newest`;
}

const overCity = (files: string, within = ''): string =>
  newestKnown(
    `(SELECT * FROM ${files} WHERE pixel_count > 0) AS files`,
    { time: 'first_time', published: 'published_at', period: 'CAST(first_time AS DATE)', within },
    ORIGIN_AGE_HOURS.satellite,
  );
const ofProduct = (product: string, column: string): string =>
  `max(CASE WHEN product = '${product}' THEN ${column} END)`;
const lookBackHours = MAX_DELAY_HOURS + ORIGIN_AGE_HOURS.satellite + 1;

/** It reads the files rather than the daily tables, so that a day's second overpass cannot change the hours before it. */
export const knownOriginJob = defineTableJob({
  name: 'known-origin-silver',
  summary: 'satellite and trajectory values as they were known at each base hour',
  inputs: {
    swaths: { table: s5pSummaries, lookBackHours },
    tiles: { table: maiacSummaries, lookBackHours },
    ensembles: { table: trajectoryHourly, lookBackHours },
  },
  output: knownOrigin,
  select: () => `
    WITH products AS (
      SELECT location_id, base_hour, product, ${overFiles('value_mean', 1e4)} AS mean, ${VALID_PCT} AS valid_pct, max(data_kind) AS kind
      FROM ${overCity('swaths', ', product')} GROUP BY location_id, base_hour, product
    ), gases AS (
      SELECT location_id, base_hour, max(kind) AS gas_kind,
        ${S5P_PRODUCTS.map((product) => `${ofProduct(product, 'mean')} AS s5p_${product.toLowerCase()}_mean`)},
        ${ofProduct('NO2', 'valid_pct')} AS s5p_no2_valid_pct, ${ofProduct('AER_AI', 'valid_pct')} AS s5p_aer_ai_valid_pct
      FROM products GROUP BY location_id, base_hour
    ), aerosol AS (
      SELECT location_id, base_hour, max(data_kind) AS aerosol_kind, ${selectList(AEROSOL)}, ${VALID_PCT} AS aod_valid_pct
      FROM ${overCity('tiles')} GROUP BY location_id, base_hour
    ), paths AS (
      SELECT location_id, base_hour, data_kind AS path_kind, hour AS trajectory_hour, dominant_cluster, cluster_name, n_traj,
        ${['source_lat', 'source_lon', 'path_no2_mean', 'path_aer_mean', 'path_no2_aer_ratio'].map((name) => `${name} AS traj_${name}`)}
      FROM ${newestKnown('ensembles', { time: 'hour', published: 'known_at', period: 'hour' }, ORIGIN_AGE_HOURS.trajectory)}
    )
    SELECT *, timestamp_seconds(base_hour * 3600) AS hour, greatest(gas_kind, aerosol_kind, path_kind) AS data_kind
    FROM gases FULL JOIN aerosol USING (location_id, base_hour) FULL JOIN paths USING (location_id, base_hour)`,
});
