import type { Job } from '../framework/contract/job.ts';
import { inRunOrder } from '../framework/contract/order.ts';
import { aqCleanJob } from './aqi/clean.job.ts';
import { aqComponentsJob } from './aqi/components.job.ts';
import { aqDailyJob } from './aqi/daily.job.ts';
import { dimLocationsJob } from './aqi/dim-locations.job.ts';
import { aqIndexJob } from './aqi/index.job.ts';
import { citySilverJob } from './features/city-silver.job.ts';
import { outlookJobs } from './features/feature-sets.ts';
import { gradientJob } from './features/gradient.job.ts';
import { knownOriginJob } from './features/known-origin.job.ts';
import { masterFeaturesJob } from './features/master-features.job.ts';
import { maiacDailyJob, s5pDailyJob } from './features/satellite.job.ts';
import { servingFeaturesJob } from './features/serving-features.job.ts';
import { stationSilverJob } from './features/station-silver.job.ts';
import { forecastTargetsJob } from './features/targets.job.ts';
import { trainingDatasetJob } from './features/training-dataset.job.ts';
import { weatherSilverJob } from './features/weather-silver.job.ts';
import { forecastScoresJob } from './forecast/prediction/scores.job.ts';
import { era5ArlJob, era5SurfaceJob, s5pGridJob } from './sources/file-readers.job.ts';
import { trajectoryClusterJob } from './trajectory/cluster.job.ts';
import { trajectoryHourlyJob } from './trajectory/hourly.job.ts';
import { pathSamplingJob } from './trajectory/path-sampling.job.ts';
import { trajectoryParseJob, trajectoryRunJob } from './trajectory/run.job.ts';

/** What `ais build` runs. A job that is added here gets its command, its place in the order, its manifest and its docs. */
export const airSteps: readonly Job[] = inRunOrder<Job>([
  stationSilverJob,
  forecastTargetsJob,
  citySilverJob,
  weatherSilverJob,
  ...outlookJobs,
  gradientJob,
  era5SurfaceJob,
  era5ArlJob,
  s5pGridJob,
  s5pDailyJob,
  maiacDailyJob,
  trajectoryRunJob,
  trajectoryParseJob,
  trajectoryClusterJob,
  pathSamplingJob,
  trajectoryHourlyJob,
  knownOriginJob,
  masterFeaturesJob,
  servingFeaturesJob,
  trainingDatasetJob,
  forecastScoresJob,
  dimLocationsJob,
  aqCleanJob,
  aqComponentsJob,
  aqIndexJob,
  aqDailyJob,
]);
