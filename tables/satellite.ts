import { defineTable } from '../lakehouse/table-definition.ts';
import { byFile, fileColumns } from './origin.ts';
import { lineage, processed } from './shapes.ts';

/** Over the city's bounds. */
const pixelCounts = { pixel_count: 'int', valid_count: 'int' } as const;
const aodColumns = { aod_047_mean: 'double?', aod_055_mean: 'double?', aod_max: 'double?' } as const;

export const s5pSummaries = defineTable({
  name: 'satellite.sentinel5p_summary_bronze',
  description:
    'The stored Sentinel-5P files, each with the mean of its valid pixels over the city. Columns are in mol/m².',
  columns: { ...fileColumns, product: 'string', published_at: 'timestamp', ...pixelCounts, value_mean: 'double?' },
  ...byFile,
});

export const maiacSummaries = defineTable({
  name: 'satellite.maiac_summary_bronze',
  description:
    "The stored MAIAC tiles, each with the aerosol optical depth of its day's clear, best pixels over the city.",
  columns: { ...fileColumns, tile: 'string', published_at: 'timestamp', ...pixelCounts, ...aodColumns },
  ...byFile,
});

export const s5pGrid = defineTable({
  name: 'satellite.sentinel5p_grid_silver',
  description:
    "Every valid Sentinel-5P pixel in a city's region. `valid_pct` is the share of its file's pixels there that were valid.",
  columns: {
    location_id: 'string',
    product: 'string',
    date: 'date',
    lat: 'double',
    lon: 'double',
    value: 'double',
    valid_pct: 'double',
    source_file: 'string',
    year: 'int',
    month: 'int',
    day: 'int',
    observed_at: 'timestamp',
    published_at: 'timestamp',
    data_kind: 'string',
    ...processed,
  },
  key: ['location_id', 'product', 'observed_at', 'lat', 'lon', 'source_file'],
  time: 'observed_at',
  partitionBy: ['product', { monthOf: 'observed_at' }],
  lineage,
});

const daily = {
  location_id: 'string',
  date: 'date',
  ...pixelCounts,
  valid_pct: 'double',
  known_at: 'timestamp',
  data_kind: 'string',
  ...processed,
} as const;

export const s5pDaily = defineTable({
  name: 'satellite.sentinel5p_hanoi_daily_silver',
  description: 'Sentinel-5P a city, product and UTC day.',
  columns: { product: 'string', value_mean: 'double?', ...daily },
  key: ['location_id', 'date', 'product'],
  time: 'date',
  lineage,
});

export const maiacDaily = defineTable({
  name: 'satellite.maiac_hanoi_daily_silver',
  description: 'Aerosol optical depth a city and UTC day. `aod_mean` is the mean of the two wavelengths.',
  columns: { ...aodColumns, aod_mean: 'double?', ...daily },
  key: ['location_id', 'date'],
  time: 'date',
  lineage,
});
