import { citySilver, forecastTargets, stationSilver } from '../../../tables/air-quality.ts';
import { openMeteoRaw } from '../../../tables/aq.ts';
import { defineTableJob } from '../../framework/table-job/define.ts';
import { exact, exactMean, exactStd, notNegative } from '../../framework/table-job/exact.ts';
import { epochHour } from '../../framework/table-job/hours.ts';
import { LATE, lifted, OFFSET, STATION } from './sensor-rules.ts';

/** A missing station counts in full for this long, and then less and less until `LATE.hours`. */
const FULL_HOURS = 6;
/** The plain mean will do while the estimate is within this share of it. */
const TOLERANCE = 0.05;

/** How much of the others' change a missing station is taken to share: 60% after an hour, as much of that is local. */
const shared = '1 - 4e-1 / sqrt(age)';
const moved = `${lifted('last_pm25')} * pow(coalesce(change, 1e0), ${shared}) - ${OFFSET}`;
const weight = `least(1e0, (${LATE.hours} - age) / ${LATE.hours - FULL_HOURS}e0)`;
const sumOf = (value: string): string => `count(*) * ${exactMean(value)}`;

/**
 * For each hour, the stations that have not reported since a valid reading: each one's last, moved as the others have.
 * The joins are outer ones, or DuckDB would first pair each of a station's hours with every other.
 */
const MISSING_STATIONS = `
  valid AS (
    SELECT * FROM (
      SELECT location_id, station_id, epoch_hour, pm25, lead(epoch_hour) OVER (PARTITION BY ${STATION} ORDER BY epoch_hour) AS next_hour
      FROM readings WHERE data_kind <> 'model_output'
    ) AS measured WHERE pm25 IS NOT NULL
  ), missing AS (
    SELECT location_id, epoch_hour AS last_hour, pm25 AS last_pm25,
      explode(sequence(epoch_hour + 1, least(next_hour - 1, epoch_hour + ${LATE.hours - 1}))) AS missing_hour
    FROM valid WHERE next_hour IS NULL OR next_hour > epoch_hour + 1
  ), changes AS (
    SELECT gaps.location_id, last_hour, missing_hour, max(later.pm25) AS highest,
      ${exactMean(`CASE WHEN earlier.pm25 IS NOT NULL THEN ${lifted(notNegative('later.pm25'))} END`)}
        / ${exactMean(lifted(notNegative('earlier.pm25')))} AS change
    FROM (SELECT DISTINCT location_id, last_hour, missing_hour FROM missing) AS gaps
    LEFT JOIN valid AS later ON later.location_id = gaps.location_id AND later.epoch_hour = missing_hour
    LEFT JOIN valid AS earlier ON earlier.location_id = gaps.location_id AND earlier.epoch_hour = last_hour AND earlier.station_id = later.station_id
    GROUP BY gaps.location_id, last_hour, missing_hour
  ), carried AS (
    SELECT location_id, missing_hour AS epoch_hour, ${sumOf(weight)} AS carried_weight,
      ${sumOf(`${weight} * least(${moved}, greatest(last_pm25, highest))`)} AS carried_sum
    FROM (SELECT *, missing_hour - last_hour AS age FROM missing) AS aged LEFT JOIN changes USING (location_id, last_hour, missing_hour)
    GROUP BY location_id, missing_hour
  )`;

export const citySilverJob = defineTableJob({
  name: 'city-silver',
  aliases: ['hanoi-openaq-city-silver'],
  summary: "PM2.5 a city and hour, over the city's valid readings, or from CAMS where it has no monitor",
  inputs: {
    stations: { table: stationSilver, lookBackHours: LATE.hours },
    cams: { table: openMeteoRaw },
    targets: { table: forecastTargets },
  },
  output: citySilver,
  select: () => `
    WITH candidates AS (
      SELECT location_id, hour, station_id, source, data_kind, CASE WHEN data_kind = 'model_output' THEN 'cams' ELSE 'measured' END AS serves,
        CASE WHEN quality_flag = 'ok' THEN pm25 END AS pm25, CASE WHEN quality_flag = 'ok' THEN coverage_pct END AS coverage_pct,
        CASE WHEN quality_flag NOT IN ('ok', 'excluded') THEN pm25 END AS flagged_pm25, quality_flag IN ('out_of_range', 'stuck') AS is_broken
      FROM stations
      UNION ALL SELECT location_id, ts, NULL, source, data_kind, 'cams', pm2_5, NULL, NULL, FALSE FROM cams WHERE pm2_5 >= 0
    ), readings AS (
      SELECT *, ${epochHour('hour')} AS epoch_hour FROM candidates LEFT JOIN targets USING (location_id)
      WHERE serves = coalesce(target, 'measured')
    ), hours AS (
      SELECT location_id, hour, epoch_hour, median(pm25) AS pm25_median, ${exactMean('pm25')} AS plain_mean,
        min(pm25) AS pm25_min, max(pm25) AS pm25_max, ${exactStd('pm25')} AS pm25_std,
        count(pm25) AS station_count, count(*) - count(pm25) AS flagged_count, ${exactMean('coverage_pct')} AS coverage_avg,
        CASE WHEN count(pm25) = 0 THEN max(flagged_pm25) ELSE max(CASE WHEN NOT is_broken THEN flagged_pm25 END) END AS doubted_pm25,
        array_join(array_sort(collect_set(source)), ',') AS data_sources, max(data_kind) AS data_kind
      FROM readings GROUP BY location_id, hour, epoch_hour
    ), ${MISSING_STATIONS}, estimated AS (
      SELECT *, ${exact('(station_count * plain_mean + carried_sum) / (station_count + carried_weight)')} AS estimate
      FROM hours LEFT JOIN carried USING (location_id, epoch_hour)
    ), judged AS (
      SELECT *, coalesce(abs(estimate - plain_mean) > ${TOLERANCE} * ${lifted('plain_mean')}, FALSE) AS is_estimated FROM estimated
    )
    SELECT *, CASE WHEN is_estimated THEN estimate ELSE plain_mean END AS pm25_mean FROM judged`,
  assertions: {
    'a plain mean lies between the extremes': `
      SELECT * FROM result WHERE NOT is_estimated AND pm25_mean NOT BETWEEN pm25_min - 1e-6 AND pm25_max + 1e-6`,
  },
});
