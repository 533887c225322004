import type { Config } from '../../../config/schema.ts';
import { valuesSql } from '../../../lakehouse/sql.ts';

export function anchorAges({ trajectory }: Config): string {
  return valuesSql(
    { anchor: 'int' },
    trajectory.anchor_hours.map((anchor) => ({ anchor })),
  );
}

/**
 * Each backward path at each anchor age, as a unit vector, which knows no date line. A path that ended before an
 * anchor stays at its last point. `paths` has `last_age`, and `anchors` has `anchor`.
 */
export function anchorPoints(paths: string, anchors: string): string {
  return `(
    SELECT traj_id, location_id, init_time, anchor,
      cos(radians(lat)) * cos(radians(lon)) AS x, cos(radians(lat)) * sin(radians(lon)) AS y, sin(radians(lat)) AS z
    FROM ${paths} AS paths CROSS JOIN ${anchors} AS anchors WHERE age_h = greatest(anchor, last_age)
  )`;
}

export const withLastAge = (points: string): string =>
  `(SELECT *, min(age_h) OVER (PARTITION BY traj_id) AS last_age FROM ${points} AS points WHERE direction = 'backward')`;
