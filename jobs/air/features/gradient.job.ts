import { stationSilver } from '../../../tables/air-quality.ts';
import { spatialGradient } from '../../../tables/origin-features.ts';
import { defineTableJob } from '../../framework/table-job/define.ts';
import { exact, exactStd } from '../../framework/table-job/exact.ts';

/** Degrees north and east of the centre. */
const PROBES = { n: ['25e-2', '0e0'], s: ['-25e-2', '0e0'], e: ['0e0', '25e-2'], w: ['0e0', '-25e-2'] } as const;
type Side = keyof typeof PROBES;
const SIDES = Object.keys(PROBES) as Side[];
const NEAREST = [1, 2, 3];

function distanceTo(side: Side): string {
  const [north, east] = PROBES[side];
  return `1e-6 + ${exact(`sqrt(
    pow(sited.latitude - locations.latitude - (${north}), 2) +
    pow(((sited.longitude - locations.longitude - (${east}) + 540) % 360 - 180) * cos(radians(locations.latitude)), 2))`)}`;
}

/** Added in a fixed order, so that the last digit is too. It is null unless all three are there. */
const overNearest = (side: Side, value: string): string =>
  NEAREST.map((place) => `max(CASE WHEN rank_${side} = ${side}_${place} THEN ${value} END)`).join(' + ');
const probe = (side: Side): string =>
  exact(`(${overNearest(side, `pm25 / distance_${side}`)}) / (${overNearest(side, `1 / distance_${side}`)})`);

/** The stations are ranked by distance once, and each hour takes the first three of those that reported. */
export const gradientJob = defineTableJob({
  name: 'openaq-gradient',
  summary: 'PM2.5 on four sides of the centre, each from its three nearest stations by inverse distance',
  inputs: { stations: { table: stationSilver } },
  output: spatialGradient,
  select: () => `
    WITH readings AS (
      SELECT location_id, hour, station_id, latitude, longitude, pm25 FROM stations
      WHERE quality_flag = 'ok' AND data_kind <> 'model_output' AND latitude IS NOT NULL AND longitude IS NOT NULL
    ), distances AS (
      SELECT sited.*, ${SIDES.map((side) => `${distanceTo(side)} AS distance_${side}`)}
      FROM (SELECT DISTINCT location_id, station_id, latitude, longitude FROM readings) AS sited JOIN locations USING (location_id)
    ), ranked AS (
      SELECT * FROM readings JOIN (
        SELECT *, ${SIDES.map((side) => `dense_rank() OVER (PARTITION BY location_id ORDER BY distance_${side}, station_id) AS rank_${side}`)}
        FROM distances
      ) AS ranks USING (location_id, station_id, latitude, longitude)
    ), nearest AS (
      SELECT location_id, hour, ${SIDES.flatMap((side) => NEAREST.map((place) => `try_element_at(${side}, ${place}) AS ${side}_${place}`))}
      FROM (
        SELECT location_id, hour, ${SIDES.map((side) => `array_sort(collect_list(rank_${side})) AS ${side}`)}
        FROM ranked GROUP BY location_id, hour
      ) AS reported
    ), probed AS (
      SELECT location_id, hour, count(*) AS station_count, ${exactStd('pm25')} AS spread,
        ${SIDES.map((side) => `${probe(side)} AS pm25_grad_${side}`)}
      FROM ranked JOIN nearest USING (location_id, hour) GROUP BY location_id, hour
    )
    SELECT *, CASE WHEN station_count >= ${NEAREST.length} THEN spread END AS pm25_spatial_std,
      ${exact('sqrt(pow(pm25_grad_n - pm25_grad_s, 2) + pow(pm25_grad_e - pm25_grad_w, 2))')} AS pm25_grad_mag
    FROM probed`,
  measures: () => ({
    pm25_grad_mag_min: 'min(pm25_grad_mag)',
    pm25_grad_mag_max: 'max(pm25_grad_mag)',
    null_ratio: 'round(1e0 - count(pm25_grad_mag) / nullif(count(*), 0), 4)',
  }),
});
