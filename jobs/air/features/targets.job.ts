import { forecastTargets, measurementsBronze } from '../../../tables/air-quality.ts';
import { openMeteoRaw } from '../../../tables/aq.ts';
import { defineTableJob } from '../../framework/table-job/define.ts';

export const forecastTargetsJob = defineTableJob({
  name: 'forecast-targets-silver',
  summary: "whether each city's target is measured or model output",
  inputs: { readings: { table: measurementsBronze }, cams: { table: openMeteoRaw } },
  output: forecastTargets,
  wholeHistory: true,
  select: () => `
    SELECT location_id, coalesce(target, found, 'cams') AS target
    FROM locations LEFT JOIN (
      SELECT DISTINCT location_id, 'measured' AS found FROM readings WHERE parameter = 'pm25' AND data_kind <> 'model_output'
    ) AS monitored USING (location_id)`,
});
