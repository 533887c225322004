import { DEFAULT_MAX_PM25 } from '../../../config/constants.ts';
import type { Location } from '../../../config/location.ts';
import { literal } from '../../../lakehouse/sql.ts';
import { measurementsBronze, stationSilver } from '../../../tables/air-quality.ts';
import { LEAST_PM25 } from '../../../tables/row-rules.ts';
import { defineTableJob } from '../../framework/table-job/define.ts';
import { epochHour, overLast } from '../../framework/table-job/hours.ts';
import * as rules from './sensor-rules.ts';

const { ERRATIC, FOLLOWS_HOURS, LATE, STATION } = rules;

const before = (column: string): string => `lag(${column}) OVER (PARTITION BY ${STATION} ORDER BY epoch_hour)`;
const lately = overLast(LATE.hours, 'location_id, data_kind');

function whenExcluded({ id, exclude_stations: stations = [] }: Location): string {
  if (stations.length === 0) return '';
  return ` WHEN location_id = ${literal(id)} AND station_id IN (${stations.map(literal)}) THEN 'excluded'`;
}

function upperLimit(locations: readonly Location[]): string {
  const own = locations.flatMap(({ id, max_pm25 }) =>
    max_pm25 ? `WHEN ${literal(id)} THEN ${literal(max_pm25)}` : [],
  );
  return own.length > 0 ? `CASE location_id ${own.join(' ')} ELSE ${DEFAULT_MAX_PM25} END` : `${DEFAULT_MAX_PM25}`;
}

/** Every rule looks back only, so a later reading never changes an earlier flag. */
export const stationSilverJob = defineTableJob({
  name: 'station-silver',
  aliases: ['hanoi-openaq-station-silver'],
  summary: 'PM2.5 a station and hour, with a quality flag',
  inputs: { readings: { table: measurementsBronze, lookBackHours: rules.LOOK_BACK_HOURS } },
  output: stationSilver,
  everyLocation: true,
  select: ({ locations }) => `
    WITH numbered AS (
      SELECT *, ${epochHour('hour')} AS epoch_hour,
        row_number() OVER (PARTITION BY location_id, station_id, hour ORDER BY ingested_at DESC, source) AS newness,
        count(*) OVER (PARTITION BY location_id, station_id, hour) AS copies
      FROM readings WHERE parameter = 'pm25'
    ), paired AS (
      SELECT *, CASE WHEN ${before('epoch_hour')} >= epoch_hour - ${FOLLOWS_HOURS} AND ${before('value')} <= ${upperLimit(locations)}
        THEN ${before('value')} END AS previous
      FROM numbered WHERE newness = 1
    ), alone AS (
      SELECT *, CASE${locations.map(whenExcluded).join('')}
          WHEN value NOT BETWEEN ${LEAST_PM25} AND ${upperLimit(locations)} OR (${rules.isCode}) THEN 'out_of_range'
          WHEN coverage_pct < ${rules.MIN_COVERAGE_PCT} THEN 'low_coverage'
          WHEN ${rules.isStuck} THEN 'stuck'
        END AS fault,
        ${rules.recentLowest} AS recent_lowest, ${rules.lastMoved} AS last_moved, ${rules.ownRange}
      FROM paired
    ), ranked AS (
      SELECT location_id, epoch_hour, data_kind, value,
        row_number() OVER (PARTITION BY location_id, epoch_hour, data_kind ORDER BY value) AS from_lowest,
        row_number() OVER (PARTITION BY location_id, epoch_hour, data_kind ORDER BY value DESC) AS from_highest
      FROM alone WHERE fault IS NULL
    ), hours AS (
      SELECT location_id, epoch_hour, data_kind, count(*) AS stations, median(value) AS usual, min(value) AS lowest, max(value) AS highest,
        max(CASE WHEN from_lowest = 2 THEN value END) AS second_lowest, max(CASE WHEN from_highest = 2 THEN value END) AS second_highest
      FROM ranked GROUP BY location_id, epoch_hour, data_kind
    ), consensus AS (
      SELECT *, max(hour_if_covered) ${lately} AS covered_hour, max_by(usual, hour_if_covered) ${lately} AS covered_usual
      FROM (SELECT *, CASE WHEN ${rules.isWellCovered} THEN epoch_hour END AS hour_if_covered FROM hours) AS judged
    ), compared AS (
      SELECT *, ${rules.disagrees} AS disagrees, ${rules.isSpike} AS is_spike, ${rules.isUnconfirmed} AS is_unconfirmed
      FROM alone LEFT JOIN consensus USING (location_id, epoch_hour, data_kind)
    )
    SELECT *, value AS pm25, CASE
        WHEN fault IS NOT NULL THEN fault
        WHEN disagrees THEN 'disagrees'
        WHEN is_spike THEN 'spike'
        WHEN count(CASE WHEN disagrees THEN 1 END) ${rules.recent(ERRATIC.hours)} >= ${ERRATIC.disagreements} THEN 'erratic'
        WHEN is_unconfirmed THEN 'unconfirmed'
        ELSE 'ok'
      END AS quality_flag
    FROM compared`,
  copies: 'copies',
  measures: () => ({ flagged_count: "count(nullif(quality_flag, 'ok'))" }),
});
