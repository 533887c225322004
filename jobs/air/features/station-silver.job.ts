import type { Location } from '../../../config/location.ts';
import { literal } from '../../../lakehouse/sql.ts';
import { measurementsBronze, stationSilver } from '../../../tables/air-quality.ts';
import { defineTableJob } from '../../framework/table-job/define.ts';
import { epochHour, overLast } from '../../framework/table-job/hours.ts';

const MAX_PM25 = 1000;
const MIN_COVERAGE_PCT = 50;
/** Equal values for this many hours are a stuck sensor. In clean air a working one can rest at its floor for longer. */
const STUCK = { hours: 6, floor: 5, hoursAtFloor: 48 };
/** A reading this many times above or below the median of enough stations. The offset forgives clean air. */
const DISAGREEMENT = { stations: 3, factor: 3, offset: 5 };
/** A sensor that keeps disagreeing is wrong in between too. */
const ERRATIC = { hours: 72, disagreements: 6 };

const recent = (hours: number): string => overLast(hours, 'location_id, station_id');
const unchanged = (hours: number): string =>
  `count(*) ${recent(hours)} = ${hours} AND min(value) ${recent(hours)} = max(value) ${recent(hours)}`;
const lifted = (value: string): string => `(${value} + ${DISAGREEMENT.offset})`;

function whenExcluded({ id, exclude_stations: stations = [] }: Location): string {
  if (stations.length === 0) return '';
  return ` WHEN location_id = ${literal(id)} AND station_id IN (${stations.map(literal)}) THEN 'excluded'`;
}

/** Every rule looks back only, so a later reading never changes an earlier flag. */
export const stationSilverJob = defineTableJob({
  name: 'station-silver',
  aliases: ['hanoi-openaq-station-silver'],
  summary: 'PM2.5 a station and hour, with a quality flag',
  inputs: { readings: { table: measurementsBronze, lookBackHours: ERRATIC.hours + STUCK.hoursAtFloor } },
  output: stationSilver,
  everyLocation: true,
  select: ({ locations }) => `
    WITH numbered AS (
      SELECT *, ${epochHour('hour')} AS epoch_hour,
        row_number() OVER (PARTITION BY location_id, station_id, hour ORDER BY ingested_at DESC, source) AS newness,
        count(*) OVER (PARTITION BY location_id, station_id, hour) AS copies
      FROM readings WHERE parameter = 'pm25'
    ), alone AS (
      SELECT *, CASE${locations.map(whenExcluded).join('')}
          WHEN value NOT BETWEEN 0 AND ${MAX_PM25} THEN 'out_of_range'
          WHEN coverage_pct < ${MIN_COVERAGE_PCT} THEN 'low_coverage'
          WHEN (value > ${STUCK.floor} AND ${unchanged(STUCK.hours)}) OR ${unchanged(STUCK.hoursAtFloor)} THEN 'stuck'
        END AS fault
      FROM numbered WHERE newness = 1
    ), consensus AS (
      SELECT location_id, hour, data_kind, median(value) AS usual FROM alone WHERE fault IS NULL
      GROUP BY location_id, hour, data_kind HAVING count(*) >= ${DISAGREEMENT.stations}
    ), compared AS (
      SELECT *, greatest(${lifted('value')}, ${lifted('usual')}) > ${DISAGREEMENT.factor} * least(${lifted('value')}, ${lifted('usual')}) AS disagrees
      FROM alone LEFT JOIN consensus USING (location_id, hour, data_kind)
    )
    SELECT *, value AS pm25, CASE
        WHEN fault IS NOT NULL THEN fault
        WHEN disagrees THEN 'disagrees'
        WHEN count(CASE WHEN disagrees THEN 1 END) ${recent(ERRATIC.hours)} >= ${ERRATIC.disagreements} THEN 'erratic'
        ELSE 'ok'
      END AS quality_flag
    FROM compared`,
  copies: 'copies',
  measures: () => ({ flagged_count: "count(nullif(quality_flag, 'ok'))" }),
});
