import type { TableDefinition } from '../../../lakehouse/table-definition.ts';
import { airForecastsBronze, measurementsBronze } from '../../../tables/air-quality.ts';
import { openMeteoRaw } from '../../../tables/aq.ts';
import { arlFiles, era5Files } from '../../../tables/origin.ts';
import { maiacSummaries, s5pSummaries } from '../../../tables/satellite.ts';
import { topicOf } from '../../../tables/topics.ts';
import { weatherBronze, weatherForecastsBronze } from '../../../tables/weather.ts';
import { defineStreamJob, type StreamJob } from '../../framework/stream/define.ts';

export interface BronzeJob extends StreamJob {
  readonly topic: string;
}

function bronzeJob(name: string, output: TableDefinition, ...aliases: string[]): BronzeJob {
  const topic = topicOf(output);
  const job = defineStreamJob({
    name,
    aliases,
    output,
    summary: `load the Kafka topic ${topic} into bronze`,
    topic: () => topic,
    open: async ({ config }) =>
      (await import('../../framework/stream/bronze.ts')).bronzeHandler(output, config.locations),
  });
  return { ...job, topic };
}

/** A job for each of the `BRONZE_TOPICS`. */
export const bronzeJobs: readonly BronzeJob[] = [
  bronzeJob('openaq-bronze', measurementsBronze, 'openaq'),
  bronzeJob('cams-bronze', openMeteoRaw),
  bronzeJob('air-forecast-bronze', airForecastsBronze),
  bronzeJob('weather-bronze', weatherBronze, 'weather'),
  bronzeJob('weather-forecast-bronze', weatherForecastsBronze),
  bronzeJob('era5-files-bronze', era5Files, 'era5-files'),
  bronzeJob('arl-files-bronze', arlFiles),
  bronzeJob('sentinel5p-bronze', s5pSummaries, 'sentinel5p'),
  bronzeJob('maiac-bronze', maiacSummaries, 'maiac'),
];
