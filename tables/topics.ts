import type { TableDefinition } from '../lakehouse/table-definition.ts';
import { airForecastsBronze, measurementsBronze } from './air-quality.ts';
import { openMeteoRaw } from './aq.ts';
import { arlFiles, era5Files } from './origin.ts';
import { maiacSummaries, s5pSummaries } from './satellite.ts';
import { weatherBronze, weatherForecastsBronze } from './weather.ts';

/** The Kafka topic that leads to each table that a source fills. */
export const BRONZE_TOPICS: ReadonlyMap<TableDefinition, string> = new Map<TableDefinition, string>([
  [measurementsBronze, 'openaq-hourly'],
  [openMeteoRaw, 'open-meteo-hourly'],
  [airForecastsBronze, 'air-quality-forecast'],
  [weatherBronze, 'weather_history'],
  [weatherForecastsBronze, 'weather-forecast'],
  [era5Files, 'era5-files'],
  [arlFiles, 'arl-files'],
  [s5pSummaries, 'sentinel5p-summary'],
  [maiacSummaries, 'maiac-summary'],
]);

export function topicOf(table: TableDefinition): string {
  const topic = BRONZE_TOPICS.get(table);
  if (!topic) throw new Error(`No topic leads to ${table.name}; add one to tables/topics.ts`);
  return topic;
}
