import { defineTable } from '../lakehouse/table-definition.ts';
import { attributionColumns, gradientColumns, satelliteColumns, trajectoryColumns } from './feature-columns.ts';
import { byHour, processed } from './shapes.ts';

export const spatialGradient = defineTable({
  name: 'features.openaq_spatial_gradient_silver',
  description: 'PM2.5 a quarter of a degree north, south, east and west of the centre. Null under three stations.',
  columns: { location_id: 'string', hour: 'timestamp', ...gradientColumns, station_count: 'int', ...processed },
  ...byHour,
});

export const knownOrigin = defineTable({
  name: 'features.known_origin_silver',
  description: 'For each base hour, the newest satellite and trajectory values that had been published by then.',
  columns: {
    location_id: 'string',
    hour: 'timestamp',
    ...satelliteColumns,
    ...trajectoryColumns,
    ...attributionColumns,
    data_kind: 'string',
    ...processed,
  },
  ...byHour,
});
