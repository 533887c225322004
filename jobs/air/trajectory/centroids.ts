import { uniq } from 'es-toolkit/array/uniq';
import type { Location } from '../../../config/location.ts';
import { writeRows } from '../../../lakehouse/write-rows.ts';
import { clusterPoints } from '../../../ml/clusters.ts';
import { groupBy } from '../../../support/collections.ts';
import { count } from '../../../support/text.ts';
import { citySilver } from '../../../tables/air-quality.ts';
import { COMPASS, clusterName } from '../../../tables/cluster-names.ts';
import { clusterCentroids, trajectories } from '../../../tables/origin.ts';
import type { Context } from '../../framework/contract/context.ts';
import { queryTable } from '../../framework/contract/query-table.ts';
import { SPLIT_PERCENTS } from '../features/training-dataset.job.ts';
import { anchorAges, anchorPoints, withLastAge } from './anchors.ts';
import { EARTH_RADIUS_M, RADIANS } from './arl/grid.ts';

/** More paths than this change the centroids little, and the time a lot. */
const MAX_PATHS = 4000;
const MIN_TRAINING_STARTS = 28;
const PACE_MS = { slow: 3, moderate: 7 };

/** Fits a location's centroids on scheduled runs of the training hours. They stay, once there were enough of those. */
export async function fitCentroids(context: Context, location: Location, refit: boolean): Promise<void> {
  const { warehouse, config, log } = context;
  const here = { location_id: location.id };
  const table = await warehouse.load(trajectories);
  const [stored] = refit ? [] : await warehouse.read(clusterCentroids, here);
  const known = stored ? (stored.ensemble_count ?? MIN_TRAINING_STARTS) : 0;
  if (!table || known >= MIN_TRAINING_STARTS) return;
  const engine = await context.embedded();
  const scheduled = await engine.scan(table, { ...here, scheduled: true, direction: 'backward' });
  const starts = (
    await engine.query<{ time: Date }>(`SELECT DISTINCT init_time AS time FROM ${scheduled} ORDER BY time`)
  ).map(({ time }) => time);
  const fitted_until = await lastTrainingStart(context, location, starts);
  if (!fitted_until) return;
  const ensemble_count = starts.indexOf(fitted_until) + 1;
  if (ensemble_count <= known) return;
  const training = await engine.scan(table, { ...here, scheduled: true, init_time: { to: fitted_until } });
  const sample = `(FROM ${training} SEMI JOIN (SELECT traj_id FROM ${training} WHERE age_h = 0 AND direction = 'backward' ORDER BY md5(traj_id) LIMIT ${MAX_PATHS}) USING (traj_id))`;
  const rows = await engine.query<{ traj_id: string; x: number; y: number; z: number }>(
    `FROM ${anchorPoints(withLastAge(sample), anchorAges(config))} ORDER BY traj_id, anchor DESC`,
  );
  const points = [...groupBy(rows, ({ traj_id }) => traj_id).values()].map((anchors) =>
    anchors.flatMap(({ x, y, z }) => [x, y, z]),
  );

  const { cluster_k_min: least, cluster_k_max: most, cluster_k_default: k, anchor_hours } = config.trajectory;
  const sweep = Array.from({ length: Math.max(0, most - least + 1) }, (_, index) => least + index);
  const fits = new Map(uniq([...sweep, k]).map((each) => [each, clusterPoints(points, each, config.model.seed)]));
  const ages = anchor_hours.toSorted((a, b) => b - a);
  const clusters = (fits.get(k)?.centroids ?? [])
    .map((centroid) => ({ centroid, ...approachOf(centroid, ages, location) }))
    .sort((a, b) => a.bearing - b.bearing);
  const centroids = clusters.flatMap(({ centroid, cluster_name }, cluster_id) =>
    ages.map((age_h, index) => {
      const [x = 0, y = 0, z = 0] = centroid.slice(3 * index);
      return {
        ...here,
        cluster_id,
        age_h,
        cluster_name,
        x,
        y,
        z,
        fitted_until,
        ensemble_count,
        spark_processed_at: new Date(),
      };
    }),
  );
  await writeRows({ warehouse, engine }, clusterCentroids, centroids, { mode: 'replace', scope: here });
  let advice = '';
  if (ensemble_count < MIN_TRAINING_STARTS) advice = ' That is few, so they will be fitted again as runs arrive.';
  else if (refit) advice = ' Their numbers have new meanings, so build and train again.';
  log.info(
    'centroids',
    `Fitted ${count(clusters.length, 'cluster')} for ${location.id} on ${count(points.length, 'path')}.${advice}`,
    {
      ...here,
      input_count: points.length,
      fitted_until,
      cluster_names: clusters.map(({ cluster_name }) => cluster_name),
      wcss_by_k: Object.fromEntries([...fits].map(([each, { spread }]) => [each, spread])),
    },
  );
}

/** Where paths reach hardly or not at all into the training hours, it is the same share of the paths' own hours. */
async function lastTrainingStart(
  context: Context,
  location: Location,
  starts: readonly Date[],
): Promise<Date | undefined> {
  const share = SPLIT_PERCENTS.train / 100;
  const [{ cut = null } = {}] = await queryTable<{ cut: Date | null }>(
    context,
    citySilver,
    { location_id: location.id },
    (hours) => `SELECT quantile_disc(hour, ${share}) - INTERVAL 2 DAY AS cut FROM ${hours}`,
  );
  const training = starts.filter((time) => cut && time < cut);
  return training.length >= MIN_TRAINING_STARTS ? training.at(-1) : starts[Math.floor(share * (starts.length - 1))];
}

/** The side that a centroid's path comes from, and how fast it moves over its last day. */
function approachOf(
  centroid: readonly number[],
  ages: readonly number[],
  location: Location,
): { bearing: number; cluster_name: string } {
  const latitude = location.latitude * RADIANS;
  const longitude = location.longitude * RADIANS;
  const offsets = ages.map((age, index) => {
    const [x = 0, y = 0, z = 0] = centroid.slice(3 * index);
    const outwards = x * Math.cos(longitude) + y * Math.sin(longitude);
    return {
      age,
      east: y * Math.cos(longitude) - x * Math.sin(longitude),
      north: z * Math.cos(latitude) - outwards * Math.sin(latitude),
    };
  });
  const sum = (axis: 'east' | 'north'): number => offsets.reduce((total, offset) => total + offset[axis], 0);
  const bearing = (Math.atan2(sum('east'), sum('north')) / RADIANS + 360) % 360;
  const { age = 0, east = 0, north = 0 } = offsets.find((offset) => offset.age <= -24) ?? offsets.at(-1) ?? {};
  const speed = (EARTH_RADIUS_M * Math.hypot(east, north)) / (3600 * Math.max(1, -age));
  const pace = (['slow', 'moderate'] as const).find((each) => speed < PACE_MS[each]) ?? 'fast';
  return { bearing, cluster_name: clusterName(COMPASS[Math.round(bearing / 45) % COMPASS.length] ?? 'north', pace) };
}
