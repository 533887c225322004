import { forecastTargets } from '../../../tables/air-quality.ts';
import { dimLocations, openMeteoRaw } from '../../../tables/aq.ts';
import { defineTableJob } from '../../framework/table-job/define.ts';

export const dimLocationsJob = defineTableJob({
  name: 'aq-dim-locations',
  summary: 'the name and position of every location',
  // The targets only make it run for a site that has measurements alone.
  inputs: { raw: { table: openMeteoRaw }, targets: { table: forecastTargets } },
  output: dimLocations,
  wholeHistory: true,
  everyLocation: true,
  select: () => `
    SELECT location_id, location_name, latitude, longitude, timezone FROM locations
    UNION ALL
    SELECT location_id, coalesce(max_by(location_name, ts), location_id), max_by(latitude, ts), max_by(longitude, ts), NULL
    FROM raw WHERE location_id NOT IN (SELECT location_id FROM locations) GROUP BY location_id`,
});
