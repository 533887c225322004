import { omit } from 'es-toolkit/object/omit';
import { selectRows } from '../../../../lakehouse/engines/duckdb/select-rows.ts';
import type { Table } from '../../../../lakehouse/iceberg/table.ts';
import { type NewRow, writeRows } from '../../../../lakehouse/write-rows.ts';
import { round } from '../../../../support/text.ts';
import { untilNow } from '../../../../support/time.ts';
import { currentCurves, type Drivers, PAST_HOURS } from '../../../../tables/curves.ts';
import { trajectories } from '../../../../tables/origin.ts';
import type { Context } from '../../../framework/contract/context.ts';
import { queryTable } from '../../../framework/contract/query-table.ts';
import { hourOf, type InputSeries, valueAt } from '../inputs/series.ts';
import type { IsWithdrawn, Point, Prediction } from './rows.ts';

/** A curve with the hours before it, as the API serves it. */
export interface CurrentCurve extends Pick<Prediction, 'location_id' | 'base_hour'> {
  readonly rows: readonly NewRow<typeof currentCurves>[];
}

export async function currentCurveOf(
  context: Context,
  prediction: Prediction,
  points: readonly Point[],
  { signedCity }: InputSeries,
  drivers: Drivers | undefined,
): Promise<CurrentCurve> {
  const { location_id, base_hour, doubted_pm25 } = prediction;
  const path = await airPath(context, prediction);
  const common = omit(points[0] as Point, ['pm25_lower', 'pm25_upper', 'probability_alert', 'alert']);
  const past = Array.from({ length: PAST_HOURS + 1 }, (_, age): NewRow<typeof currentCurves> => {
    const pm25 = valueAt(signedCity, hourOf(base_hour) - age);
    return {
      ...common,
      horizon_hour: -age,
      pm25: Number.isNaN(pm25) ? null : round(pm25, 2),
      ...path.get(-age),
      ...(age === 0 && { ...drivers, doubted_pm25 }),
    };
  });
  return { location_id, base_hour, rows: [...past, ...points] };
}

/** Makes each its location's current curve, unless that is from a later hour. */
export async function storeCurrentCurves(
  context: Context,
  curves: readonly CurrentCurve[],
  isWithdrawn: IsWithdrawn,
): Promise<void> {
  if (curves.length === 0) return;
  const scope = { location_id: curves.map(({ location_id }) => location_id) };
  const engine = await context.embedded();
  const rows = async (table: Table): Promise<NewRow<typeof currentCurves>[]> => {
    const stored = await selectRows(engine, table, currentCurves, { ...scope, horizon_hour: 0 });
    const isLater = (row: (typeof stored)[number]): boolean =>
      curves.some(({ location_id, base_hour }) => row.location_id === location_id && row.base_hour > base_hour);
    const kept = stored
      .filter((row) => isLater(row) && row.base_hour <= untilNow().to && !isWithdrawn(row))
      .map(({ location_id }) => location_id);
    return [
      ...curves.flatMap(({ location_id, rows }) => (kept.includes(location_id) ? [] : rows)),
      ...(kept.length > 0 ? await selectRows(engine, table, currentCurves, { location_id: kept }) : []),
    ];
  };
  await writeRows({ warehouse: context.warehouse, engine }, currentCurves, rows, { mode: 'replace', scope });
}

/** By age in hours, the middle of the back trajectories that the forecast's features came from. */
async function airPath(context: Context, { location_id, trajectory_hour }: Prediction): Promise<Map<number, object>> {
  if (!trajectory_hour) return new Map();
  const points = await queryTable<{ age_h: number; air_latitude: number; air_longitude: number }>(
    context,
    trajectories,
    { location_id, direction: 'backward', init_time: trajectory_hour },
    // Averaged as directions, which holds across the date line.
    (rows) => `SELECT age_h, round(avg(lat), 2) AS air_latitude,
      round(degrees(atan2(avg(sin(radians(lon))), avg(cos(radians(lon))))), 2) AS air_longitude FROM ${rows} GROUP BY age_h`,
  );
  return new Map(points.map(({ age_h, ...place }) => [age_h, place]));
}
