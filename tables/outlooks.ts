import { defineTable } from '../lakehouse/table-definition.ts';
import { airOutlookColumns, weatherOutlookColumns } from './feature-columns.ts';
import { byHour } from './shapes.ts';

const opening = { location_id: 'string', hour: 'timestamp' } as const;
const closing = { data_kind: 'string', spark_processed_at: 'timestamp' } as const;

export const weatherOutlook = defineTable({
  name: 'weather.weather_outlook_silver',
  description: 'For each base hour, the weather that had by then been forecast for each horizon.',
  columns: { ...opening, ...weatherOutlookColumns, ...closing },
  ...byHour,
});

export const airOutlook = defineTable({
  name: 'air_quality.air_quality_outlook_silver',
  description: 'For each base hour, the PM2.5 that another model, such as CAMS, had by then forecast for each horizon.',
  columns: { ...opening, ...airOutlookColumns, ...closing },
  ...byHour,
});
