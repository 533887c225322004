import type { TableDefinition } from '../../../lakehouse/table-definition.ts';
import { airForecastsBronze, measurementsBronze } from '../../../tables/air-quality.ts';
import { openMeteoRaw } from '../../../tables/aq.ts';
import { arlFiles, era5Files } from '../../../tables/origin.ts';
import { maiacSummaries, s5pSummaries } from '../../../tables/satellite.ts';
import { weatherBronze, weatherForecastsBronze } from '../../../tables/weather.ts';
import { defineStreamJob, type StreamJob } from '../../framework/stream/define.ts';

export interface BronzeJob extends StreamJob {
  readonly topic: string;
}

function bronzeJob(name: string, topic: string, output: TableDefinition, ...aliases: string[]): BronzeJob {
  const job = defineStreamJob({
    ...{ name, aliases, output },
    summary: `load the Kafka topic ${topic} into bronze`,
    topic: () => topic,
    open: async ({ config }) =>
      (await import('../../framework/stream/bronze.ts')).bronzeHandler(output, config.locations),
  });
  return { ...job, topic };
}

/** A topic for each table that a source fills. */
export const bronzeJobs: readonly BronzeJob[] = [
  bronzeJob('openaq-bronze', 'openaq-hourly', measurementsBronze, 'openaq'),
  bronzeJob('cams-bronze', 'open-meteo-hourly', openMeteoRaw),
  bronzeJob('air-forecast-bronze', 'air-quality-forecast', airForecastsBronze),
  bronzeJob('weather-bronze', 'weather_history', weatherBronze, 'weather'),
  bronzeJob('weather-forecast-bronze', 'weather-forecast', weatherForecastsBronze),
  bronzeJob('era5-files-bronze', 'era5-files', era5Files, 'era5-files'),
  bronzeJob('arl-files-bronze', 'arl-files', arlFiles),
  bronzeJob('sentinel5p-bronze', 'sentinel5p-summary', s5pSummaries, 'sentinel5p'),
  bronzeJob('maiac-bronze', 'maiac-summary', maiacSummaries, 'maiac'),
];
