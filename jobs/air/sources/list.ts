import type { SourceJob } from '../../framework/sources/define.ts';
import type { HourlySource } from '../../framework/sources/hourly/declaration.ts';
import { openMeteoAirJob, openMeteoPreviousJob, openMeteoWeatherJob } from './open-meteo/open-meteo.job.ts';
import { openAqJob } from './openaq/openaq.job.ts';
import { weatherApiJob } from './weatherapi/weatherapi.job.ts';

/** The sources of hourly values. One that is added here gets its command, its manifest and its turn in `ais ingest`. */
export const hourlySources: readonly SourceJob<HourlySource>[] = [
  openMeteoAirJob,
  openMeteoWeatherJob,
  openMeteoPreviousJob,
  openAqJob,
  weatherApiJob,
];
