import { measurementsBronze } from '../../../../tables/air-quality.ts';
import { defineSource } from '../../../framework/sources/define.ts';

export const openAqJob = defineSource({
  name: 'openaq-ingest',
  summary: "fetch the hourly measurements of each location's stations from OpenAQ",
  source: 'openaq',
  table: measurementsBronze,
  chunkDays: 40,
  overlapHours: 24,
  hasSensors: true,
  firstDay: () => new Date('2015-01-01'),
  key: 'OPENAQ_API_KEY',
  open: async (...given) => (await import('./client.ts')).openAq(...given),
});
