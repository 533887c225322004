import { clusteredTrajectories, pathSatellite, trajectoryHourly } from '../../../tables/origin.ts';
import { defineTableJob } from '../../framework/table-job/define.ts';
import { exact, exactMean, smallMean } from '../../framework/table-job/exact.ts';
import { ratioSql } from './path-sampling.job.ts';

const ofDominant = (value: string): string => exactMean(`CASE WHEN is_dominant THEN ${value} END`);

export const trajectoryHourlyJob = defineTableJob({
  name: 'traj-hourly-features',
  summary: "each scheduled hour's ensemble in one row",
  inputs: { clustered: { table: clusteredTrajectories, required: true }, sampled: { table: pathSatellite } },
  output: trajectoryHourly,
  select: () => `
    WITH sized AS (
      SELECT *, count(*) OVER (PARTITION BY location_id, init_time, cluster_id) AS size FROM clustered WHERE age_h = 0 AND scheduled
    ), members AS (
      SELECT *, dense_rank() OVER (PARTITION BY location_id, init_time ORDER BY size DESC, cluster_id NULLS LAST) = 1 AS is_dominant FROM sized
    ), hours AS (
      SELECT location_id, init_time AS hour, count(*) AS n_traj, max(known_at) AS known_at,
        greatest(max(members.data_kind), max(sampled.data_kind)) AS data_kind,
        max(CASE WHEN is_dominant THEN cluster_id END) AS dominant_cluster, max(CASE WHEN is_dominant THEN cluster_name END) AS cluster_name,
        ${ofDominant('source_lat')} AS source_lat,
        ${exact(`degrees(atan2(${ofDominant('sin(radians(source_lon))')}, ${ofDominant('cos(radians(source_lon))')}))`)} AS source_lon,
        ${smallMean('path_no2_mean')} AS path_no2_mean, ${smallMean('path_aer_mean')} AS path_aer_mean
      FROM members LEFT JOIN sampled USING (traj_id, location_id, init_time) GROUP BY location_id, init_time
    )
    SELECT *, ${ratioSql()} AS path_no2_aer_ratio FROM hours`,
  measures: () => ({
    satellite_coverage: 'round(count(path_no2_mean) / nullif(count(*), 0), 4)',
    trajectory_count: 'sum(n_traj)',
  }),
});
