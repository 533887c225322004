import { mapValues } from 'es-toolkit/object/mapValues';
import { DEFAULT_MAX_PM25 } from '../../../config/constants.ts';
import type { Location } from '../../../config/location.ts';
import { literal, selectList } from '../../../lakehouse/sql.ts';
import { measurementsBronze, stationSilver } from '../../../tables/air-quality.ts';
import { LEAST_PM25 } from '../../../tables/row-rules.ts';
import { defineTableJob } from '../../framework/table-job/define.ts';
import { epochHour, lag, latestWhere } from '../../framework/table-job/hours.ts';
import * as rules from './sensor-rules.ts';

const { FOLLOWS_HOURS, LATE, STATION } = rules;

const before = (column: string): string => lag(column, 1, STATION);
const whenCovered = (column: string): string => latestWhere(column, 'is_covered', LATE.hours, 'location_id, data_kind');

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

const READING = 'hour, value, station_name, latitude, longitude, coverage_pct, source, data_kind';
const KEY = `${STATION}, epoch_hour`;

/** One reading a station and hour: the last that was ingested. Few are repeated, and only those are sorted. */
const NEWEST = `
  given AS (SELECT *, ${epochHour('hour')} AS epoch_hour FROM readings WHERE parameter = 'pm25'),
  repeated AS (SELECT ${KEY}, count(*) AS copies FROM given GROUP BY ${KEY} HAVING count(*) > 1),
  newest AS (
    SELECT ${KEY}, ${READING}, 1 AS copies FROM given ANTI JOIN repeated USING (${KEY})
    UNION ALL SELECT ${KEY}, ${READING}, copies FROM (
      SELECT *, row_number() OVER (PARTITION BY ${KEY} ORDER BY ingested_at DESC, source) AS newness
      FROM given JOIN repeated USING (${KEY})
    ) AS numbered WHERE newness = 1
  )`;

/** What the sound stations say of each hour, and of the last one that enough of them covered. */
const CONSENSUS = `
  sorted AS (
    SELECT location_id, epoch_hour, data_kind, count(*) AS stations, median(value) AS usual, array_sort(collect_list(value)) AS rising
    FROM alone WHERE fault IS NULL GROUP BY location_id, epoch_hour, data_kind
  ), hours AS (
    SELECT location_id, epoch_hour, data_kind, stations, usual, ${rules.isWellCovered} AS is_covered,
      ${selectList(mapValues({ lowest: 1, second_lowest: 2, second_highest: -2, highest: -1 }, (place) => `try_element_at(rising, ${place})`))}
    FROM sorted
  ), consensus AS (
    SELECT *, ${whenCovered('epoch_hour')} AS covered_hour, ${whenCovered('usual')} AS covered_usual FROM hours
  )`;

/** Every rule looks back only, so a later reading never changes an earlier flag. */
export const stationSilverJob = defineTableJob({
  name: 'station-silver',
  aliases: ['hanoi-openaq-station-silver'],
  summary: 'PM2.5 a station and hour, with a quality flag',
  inputs: { readings: { table: measurementsBronze, lookBackHours: rules.LOOK_BACK_HOURS } },
  output: stationSilver,
  everyLocation: true,
  select: ({ locations }) => `
    WITH ${NEWEST}, paired AS (
      SELECT ${KEY}, value, coverage_pct, data_kind,
        CASE WHEN ${before('epoch_hour')} >= epoch_hour - ${FOLLOWS_HOURS} AND ${before('value')} <= ${upperLimit(locations)}
          THEN ${before('value')} END AS previous,
        coalesce(${before('epoch_hour')} = epoch_hour - 1 AND ${before('value')} = value, FALSE) AS is_unchanged
      FROM newest
    ), alone AS (
      SELECT *, CASE${locations.map(whenExcluded).join('')}
          WHEN value NOT BETWEEN ${LEAST_PM25} AND ${upperLimit(locations)} OR (${rules.isCode}) THEN 'out_of_range'
          WHEN coverage_pct < ${rules.MIN_COVERAGE_PCT} THEN 'low_coverage'
          WHEN ${rules.isStuck} THEN 'stuck'
        END AS fault,
        ${rules.recentLowest} AS recent_lowest, ${rules.lastMoved} AS last_moved, ${rules.ownRange}
      FROM paired
    ), ${CONSENSUS}, compared AS (
      SELECT ${KEY}, ${rules.disagrees} AS disagrees, CASE
          WHEN fault IS NOT NULL THEN fault
          WHEN ${rules.disagrees} THEN 'disagrees'
          WHEN ${rules.isSpike} THEN 'spike'
          WHEN ${rules.isUnconfirmed} THEN 'unconfirmed'
        END AS flag
      FROM alone LEFT JOIN consensus USING (location_id, epoch_hour, data_kind)
      WHERE fault IS NOT NULL OR ${rules.standsOut}
    ), doubts AS (
      SELECT ${STATION}, flag, flagged_hour, explode(sequence(flagged_hour, last_hour)) AS epoch_hour
      FROM (SELECT *, epoch_hour AS flagged_hour, ${rules.lastDoubtedHour} AS last_hour FROM compared WHERE flag IS NOT NULL) AS flagged
    ), flags AS (
      SELECT ${KEY}, max(CASE WHEN epoch_hour = flagged_hour THEN flag END) AS flag, max(epoch_hour > flagged_hour) AS is_erratic
      FROM doubts GROUP BY ${KEY}
    )
    SELECT *, value AS pm25,
      CASE WHEN flag <> 'unconfirmed' THEN flag WHEN is_erratic THEN 'erratic' ELSE coalesce(flag, 'ok') END AS quality_flag
    FROM newest LEFT JOIN flags USING (${KEY})`,
  copies: 'copies',
  measures: () => ({ flagged_count: "count(nullif(quality_flag, 'ok'))" }),
});
