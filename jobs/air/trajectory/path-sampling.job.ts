import { MAX_PATH_HOURS } from '../../../config/constants.ts';
import { literal } from '../../../lakehouse/sql.ts';
import { pathSatellite, trajectories } from '../../../tables/origin.ts';
import { s5pGrid } from '../../../tables/satellite.ts';
import { defineTableJob } from '../../framework/table-job/define.ts';
import { exactStd, smallMean } from '../../framework/table-job/exact.ts';

/** About two pixels. Most points find one this near, and only the rest search the whole distance. */
const NEAR_DEGREES = 0.1;

/** The day by the sun, so that a point and an overpass of one afternoon match at any longitude. */
const solarDay = (time: string): string => `floor((unix_seconds(${time}) + lon * 240) / 864e2)`;

/** The nearest pixel within `reach`. Points and pixels meet by cells of that size, so each point looks at nine cells only. */
function nearestPixel(points: string, reach: number): string {
  const cell = (column: string): string => `floor(${column} / ${literal(reach)})`;
  const distance =
    '(wanted.lat - pixels.lat) * (wanted.lat - pixels.lat) + (wanted.lon - pixels.lon) * (wanted.lon - pixels.lon)';
  return `
    SELECT traj_id, age_h, wanted.product, max(pixels.data_kind) AS pixel_kind,
      min_by(value, CAST(floor((${distance}) * 1e8) AS BIGINT) * 1000000000 + tie) AS value
    FROM (
      SELECT *, ${cell('lat')} + north - 1 AS cell_y, ${cell('lon')} + east - 1 AS cell_x
      FROM ${points} CROSS JOIN range(3) AS norths (north) CROSS JOIN range(3) AS easts (east)
    ) AS wanted
    JOIN pixels ON pixels.location_id = wanted.location_id AND pixels.product = wanted.product AND pixels.solar_day = wanted.solar_day
      AND ${cell('pixels.lat')} = cell_y AND ${cell('pixels.lon')} = cell_x
    WHERE published_at <= known_at AND ${distance} <= ${literal(reach * reach)}
    GROUP BY traj_id, age_h, wanted.product`;
}

const of = (product: string): string => `CASE WHEN product = '${product}' THEN value END`;

export const pathSamplingJob = defineTableJob({
  name: 'traj-path-sampling',
  summary: 'Sentinel-5P along each backward path, by the nearest pixel of the same day',
  inputs: {
    points: { table: trajectories, required: true },
    grid: { table: s5pGrid, lookBackHours: MAX_PATH_HOURS + 24, lookAheadHours: 24, required: true },
  },
  output: pathSatellite,
  select: ({ sampling }) => `
    WITH pixels AS (
      SELECT *, row_number() OVER (PARTITION BY location_id, product, solar_day ORDER BY published_at, observed_at, lat, lon, source_file) AS tie
      FROM (SELECT *, ${solarDay('observed_at')} AS solar_day FROM grid WHERE product IN ('NO2', 'AER_AI')) AS dated
    ), asked AS (
      SELECT traj_id, location_id, init_time, known_at, data_kind, age_h, lat, lon, product, ${solarDay('"timestamp"')} AS solar_day
      FROM points CROSS JOIN (VALUES ('NO2'), ('AER_AI')) AS products (product)
      WHERE direction = 'backward' AND age_h BETWEEN ${sampling.path_window_start_h} AND ${sampling.path_window_end_h}
    ), near AS (${nearestPixel('asked', Math.min(NEAR_DEGREES, sampling.max_distance_deg))}),
    rest AS (SELECT * FROM asked ANTI JOIN near USING (traj_id, age_h, product)),
    found AS (SELECT * FROM near UNION ALL ${nearestPixel('rest', sampling.max_distance_deg)}),
    means AS (
      SELECT traj_id, location_id, init_time, greatest(max(data_kind), max(pixel_kind)) AS data_kind,
        ${smallMean(of('NO2'))} AS path_no2_mean, ${smallMean(of('AER_AI'))} AS path_aer_mean,
        max(${of('NO2')}) AS path_no2_max, ${exactStd(`1e4 * ${of('NO2')}`)} / 1e4 AS path_no2_std,
        count(*) / 2 AS point_count, count(${of('NO2')}) AS matched_count
      FROM asked LEFT JOIN found USING (traj_id, age_h, product) GROUP BY traj_id, location_id, init_time
    )
    SELECT *, ${ratioSql()} AS path_no2_aer_ratio FROM means`,
  measures: () => ({
    matched_trajectory_count: 'count(path_no2_mean)',
    unmatched_trajectory_count: 'count(*) - count(path_no2_mean)',
    matched_pixel_ratio: 'round(sum(matched_count) / nullif(sum(point_count), 0), 4)',
    path_no2_mean_min: 'min(path_no2_mean)',
    path_no2_mean_max: 'max(path_no2_mean)',
  }),
});

/** The aerosol index passes through zero, near which a ratio says nothing. */
export function ratioSql(): string {
  return 'CASE WHEN abs(path_aer_mean) >= 1e-2 THEN path_no2_mean / path_aer_mean END';
}
