import { stationSilver } from '../../../tables/air-quality.ts';
import { spatialGradient } from '../../../tables/origin-features.ts';
import { defineTableJob } from '../../framework/table-job/define.ts';
import { exact, exactStd } from '../../framework/table-job/exact.ts';

const PROBES =
  "(VALUES ('n', 25e-2, 0e0), ('s', -25e-2, 0e0), ('e', 0e0, 25e-2), ('w', 0e0, -25e-2)) AS probes (side, north, east)";
const SIDES = ['n', 's', 'e', 'w'];
const NEAREST = [1, 2, 3];

/** Added in a fixed order, so that the last digit is too. It is null unless all three are there. */
const overNearest = (side: string, value: string): string =>
  NEAREST.map((place) => `max(CASE WHEN side = '${side}' AND place = ${place} THEN ${value} END)`).join(' + ');

export const gradientJob = defineTableJob({
  name: 'openaq-gradient',
  summary: 'PM2.5 on four sides of the centre, each from its three nearest stations by inverse distance',
  inputs: { stations: { table: stationSilver } },
  output: spatialGradient,
  select: () => `
    WITH distances AS (
      SELECT location_id, hour, station_id, pm25, side, 1e-6 + ${exact(`sqrt(
          pow(stations.latitude - locations.latitude - north, 2) +
          pow(((stations.longitude - locations.longitude - east + 540) % 360 - 180) * cos(radians(locations.latitude)), 2))`)} AS distance
      FROM stations JOIN locations USING (location_id) CROSS JOIN ${PROBES}
      WHERE quality_flag = 'ok' AND data_kind <> 'model_output' AND stations.latitude IS NOT NULL AND stations.longitude IS NOT NULL
    ), probed AS (
      SELECT location_id, hour, count(*) / ${SIDES.length} AS station_count, ${exactStd("CASE WHEN side = 'n' THEN pm25 END")} AS spread,
        ${SIDES.map((side) => `${exact(`(${overNearest(side, 'pm25 / distance')}) / (${overNearest(side, '1 / distance')})`)} AS pm25_grad_${side}`)}
      FROM (SELECT *, row_number() OVER (PARTITION BY location_id, hour, side ORDER BY distance, station_id) AS place FROM distances) AS placed
      GROUP BY location_id, hour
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
