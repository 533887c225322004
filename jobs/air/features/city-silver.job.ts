import { citySilver, forecastTargets, stationSilver } from '../../../tables/air-quality.ts';
import { openMeteoRaw } from '../../../tables/aq.ts';
import { defineTableJob } from '../../framework/table-job/define.ts';
import { exact, exactMean, exactStd } from '../../framework/table-job/exact.ts';
import { epochHour, overBefore, overLast } from '../../framework/table-job/hours.ts';
import { ERRATIC, lifted, OFFSET, recent, STATION } from './sensor-rules.ts';

/**
 * A station's standing is its ratio to the city over the last `hours`, once it has `leastHours` of them. The plain mean will do
 * while the stations that report stand within `tolerance` of the city.
 */
const STANDING = { hours: 7 * 24, leastHours: 6, tolerance: 0.05 };

const lastWeek = overBefore(STANDING.hours, STATION);
const standing = `CASE WHEN count(pm25) ${lastWeek} >= ${STANDING.leastHours}
  THEN greatest(1, ${exactMean(lifted('pm25'), lastWeek)}) / greatest(1, ${exactMean(lifted('plain_mean'), lastWeek)}) ELSE 1 END`;
const isEstimated = `coalesce(station_count < max(station_count) ${overLast(STANDING.hours)}
  AND abs(standing - 1) > ${STANDING.tolerance}, FALSE)`;

export const citySilverJob = defineTableJob({
  name: 'city-silver',
  aliases: ['hanoi-openaq-city-silver'],
  summary: "PM2.5 a city and hour, over the city's valid readings, or from CAMS where it has no monitor",
  inputs: {
    stations: { table: stationSilver, lookBackHours: STANDING.hours },
    cams: { table: openMeteoRaw },
    targets: { table: forecastTargets },
  },
  output: citySilver,
  select: () => `
    WITH readings AS (
      SELECT location_id, hour, ${epochHour('hour')} AS epoch_hour, station_id, source, data_kind,
        CASE WHEN quality_flag = 'ok' THEN pm25 END AS pm25, CASE WHEN quality_flag = 'ok' THEN coverage_pct END AS coverage_pct,
        CASE WHEN quality_flag NOT IN ('ok', 'excluded') THEN pm25 END AS flagged_pm25
      FROM stations LEFT JOIN targets USING (location_id)
      WHERE (data_kind = 'model_output') = (coalesce(target, 'measured') = 'cams')
    ), beside_city AS (
      SELECT *, CASE WHEN pm25 IS NOT NULL THEN ${exactMean('pm25', 'OVER (PARTITION BY location_id, epoch_hour)')} END AS plain_mean
      FROM readings
    ), candidates AS (
      SELECT location_id, hour, source, data_kind, pm25, coverage_pct, flagged_pm25,
        count(flagged_pm25) ${recent(ERRATIC.hours)} < ${ERRATIC.disagreements} AS is_sound,
        CASE WHEN pm25 IS NOT NULL AND data_kind <> 'model_output' THEN ${standing} END AS standing
      FROM beside_city
      UNION ALL SELECT location_id, ts, source, data_kind, pm2_5, NULL, NULL, TRUE, NULL
      FROM cams JOIN targets USING (location_id) WHERE pm2_5 >= 0 AND target = 'cams'
    ), hours AS (
      SELECT location_id, hour, ${epochHour('hour')} AS epoch_hour, median(pm25) AS pm25_median, ${exactMean('pm25')} AS plain_mean,
        min(pm25) AS pm25_min, max(pm25) AS pm25_max, ${exactStd('pm25')} AS pm25_std, ${exactMean('standing')} AS standing,
        count(pm25) AS station_count, count(*) - count(pm25) AS flagged_count, ${exactMean('coverage_pct')} AS coverage_avg,
        CASE WHEN count(pm25) = 0 THEN max(flagged_pm25) ELSE max(CASE WHEN is_sound THEN flagged_pm25 END) END AS doubted_pm25,
        array_join(array_sort(collect_set(source)), ',') AS data_sources, max(data_kind) AS data_kind
      FROM candidates GROUP BY location_id, hour
    )
    SELECT *, CASE WHEN is_estimated THEN ${exact(`${lifted('plain_mean')} / standing - ${OFFSET}`)} ELSE plain_mean END AS pm25_mean
    FROM (SELECT *, ${isEstimated} AS is_estimated FROM hours) AS judged`,
  assertions: {
    'a plain mean lies between the extremes': `
      SELECT * FROM result WHERE NOT is_estimated AND pm25_mean NOT BETWEEN pm25_min - 1e-6 AND pm25_max + 1e-6`,
  },
});
