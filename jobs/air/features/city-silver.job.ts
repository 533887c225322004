import { citySilver, forecastTargets, stationSilver } from '../../../tables/air-quality.ts';
import { openMeteoRaw } from '../../../tables/aq.ts';
import { defineTableJob } from '../../framework/table-job/define.ts';
import { exactMean, exactStd } from '../../framework/table-job/exact.ts';

export const citySilverJob = defineTableJob({
  name: 'city-silver',
  aliases: ['hanoi-openaq-city-silver'],
  summary: "PM2.5 a city and hour, over the city's valid readings, or from CAMS where it has no monitor",
  inputs: { stations: { table: stationSilver }, cams: { table: openMeteoRaw }, targets: { table: forecastTargets } },
  output: citySilver,
  select: () => `
    WITH candidates AS (
      SELECT location_id, hour, source, data_kind, CASE WHEN data_kind = 'model_output' THEN 'cams' ELSE 'measured' END AS serves,
        CASE WHEN quality_flag = 'ok' THEN pm25 END AS pm25, CASE WHEN quality_flag = 'ok' THEN coverage_pct END AS coverage_pct
      FROM stations
      UNION ALL SELECT location_id, ts, source, data_kind, 'cams', pm2_5, NULL FROM cams WHERE pm2_5 >= 0
    )
    SELECT location_id, hour, median(pm25) AS pm25_median, ${exactMean('pm25')} AS pm25_mean,
      min(pm25) AS pm25_min, max(pm25) AS pm25_max, ${exactStd('pm25')} AS pm25_std,
      count(pm25) AS station_count, count(*) - count(pm25) AS flagged_count, ${exactMean('coverage_pct')} AS coverage_avg,
      array_join(array_sort(collect_set(source)), ',') AS data_sources, max(data_kind) AS data_kind
    FROM candidates LEFT JOIN targets USING (location_id)
    WHERE serves = coalesce(target, 'measured') GROUP BY location_id, hour`,
  assertions: {
    'the mean lies between the extremes': `
      SELECT * FROM result WHERE pm25_mean NOT BETWEEN pm25_min - 1e-6 AND pm25_max + 1e-6`,
  },
});
