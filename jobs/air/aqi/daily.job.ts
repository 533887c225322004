import { selectList } from '../../../lakehouse/sql.ts';
import { aqClean, aqDaily, perPollutant } from '../../../tables/aq.ts';
import { defineTableJob } from '../../framework/table-job/define.ts';
import { exactMean, notNegative } from '../../framework/table-job/exact.ts';

export const aqDailyJob = defineTableJob({
  name: 'aq-daily-gold',
  summary: 'means a location, day and source',
  inputs: { clean: { table: aqClean } },
  output: aqDaily,
  everyLocation: true,
  select: () => `
    SELECT location_id, date_utc AS date, source, max(data_kind) AS data_kind, count(*) AS hour_count,
      ${selectList(perPollutant((pollutant) => [`${pollutant}_avg_24h`, notNegative(exactMean(pollutant))]))},
      ${exactMean('uv_index')} AS uv_index_avg, ${exactMean('uv_index_clear_sky')} AS uv_index_cs_avg, ${exactMean('aod')} AS aod_avg
    FROM clean GROUP BY location_id, date_utc, source`,
  assertions: { 'a day has 24 hours at most': 'SELECT * FROM result WHERE hour_count > 24' },
});
