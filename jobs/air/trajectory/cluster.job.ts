import { clusterCentroids, clusteredTrajectories, trajectories } from '../../../tables/origin.ts';
import { locationsOrAll } from '../../framework/contract/common-flags.ts';
import { toggle } from '../../framework/contract/flag.ts';
import { defineTableJob, type TableJob } from '../../framework/table-job/define.ts';
import { exactMean } from '../../framework/table-job/exact.ts';
import { anchorPoints, withLastAge } from './anchors.ts';

const squared = (axis: string): string =>
  `(anchored.${axis} - centroids.${axis}) * (anchored.${axis} - centroids.${axis})`;

const assign = defineTableJob({
  name: 'hysplit-cluster',
  summary: 'each backward path with its nearest stored centroid; the first run fits those',
  inputs: { points: { table: trajectories, required: true }, centroids: { table: clusterCentroids } },
  output: clusteredTrajectories,
  flags: { refit: toggle('fit the centroids again; their numbers then mean something else, so train again') },
  select: () => `
    WITH aged AS ${withLastAge('points')},
    distances AS (
      SELECT traj_id, cluster_id, cluster_name, ${exactMean(`1e4 * (${['x', 'y', 'z'].map(squared).join(' + ')})`)} AS distance
      FROM ${anchorPoints('aged', '(SELECT DISTINCT age_h AS anchor FROM centroids)')} AS anchored
      JOIN centroids ON centroids.location_id = anchored.location_id AND centroids.age_h = anchored.anchor
      GROUP BY traj_id, cluster_id, cluster_name
    ), nearest AS (
      SELECT * FROM (SELECT *, row_number() OVER (PARTITION BY traj_id ORDER BY distance, cluster_id) AS place FROM distances) AS placed WHERE place = 1
    ), sources AS (
      SELECT traj_id, lat AS source_lat, lon AS source_lon, alt_m AS source_alt_m FROM aged WHERE age_h = last_age
    )
    SELECT * FROM aged JOIN sources USING (traj_id) LEFT JOIN nearest USING (traj_id)`,
  measures: ({ trajectory }) => ({
    cluster_distribution: Object.fromEntries(
      Array.from({ length: trajectory.cluster_k_default }, (_, id) => [
        id,
        `count(CASE WHEN age_h = 0 AND cluster_id = ${id} THEN 1 END)`,
      ]),
    ),
    missing_cluster_ratio: 'round(1e0 - count(cluster_id) / nullif(count(*), 0), 4)',
  }),
});

export const trajectoryClusterJob: TableJob = {
  ...assign,
  reads: [trajectories],
  writes: [...assign.writes, clusterCentroids],
  async run(context, flags, operands) {
    for (const location of flags.dryRun ? [] : locationsOrAll(context.config, flags)) {
      if (!(await context.warehouse.load(trajectories))?.snapshot) break;
      await (await import('./centroids.ts')).fitCentroids(context, location, 'refit' in flags && flags.refit === true);
    }
    await assign.run(context, flags, operands);
  },
};
