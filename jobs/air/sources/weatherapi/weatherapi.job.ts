import { addDays, startOfDay } from '../../../../support/time.ts';
import { weatherBronze, weatherForecastsBronze } from '../../../../tables/weather.ts';
import { defineSource } from '../../../framework/sources/define.ts';

export const weatherApiJob = defineSource({
  name: 'weatherapi-ingest',
  summary: 'fetch past weather from WeatherAPI.com',
  source: 'weatherapi',
  table: weatherBronze,
  alsoWrites: [weatherForecastsBronze],
  chunkDays: 30,
  // A UTC day reaches into the local day before it.
  firstDay: ({ sources }) => addDays(startOfDay(new Date()), -Math.max(0, sources.weatherapi.history_days - 2)),
  key: 'WEATHERAPI_KEY',
  open: async (...given) => (await import('./history.ts')).weatherApi(...given),
});
