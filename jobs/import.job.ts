import { airForecastsBronze, measurementsBronze } from '../tables/air-quality.ts';
import { openMeteoRaw } from '../tables/aq.ts';
import { setAsideRows } from '../tables/ingest.ts';
import { arlFiles, era5Files, trajectoryRuns } from '../tables/origin.ts';
import { chargebacks, merchants, paymentEvents, users } from '../tables/payments.ts';
import { maiacSummaries, s5pSummaries } from '../tables/satellite.ts';
import { weatherBronze, weatherForecastsBronze } from '../tables/weather.ts';
import { defineJob } from './framework/contract/job.ts';
import { importFlags } from './framework/import/flags.ts';

export const importJob = defineJob({
  name: 'import',
  summary: "recognise each file's format and load it into bronze",
  operands: '<files...>',
  flags: importFlags,
  reads: [],
  writes: [
    measurementsBronze,
    airForecastsBronze,
    weatherBronze,
    weatherForecastsBronze,
    openMeteoRaw,
    era5Files,
    arlFiles,
    trajectoryRuns,
    s5pSummaries,
    maiacSummaries,
    paymentEvents,
    chargebacks,
    merchants,
    users,
    setAsideRows,
  ],
  runtime: 'ml',
  run: async (...given) => (await import('./import.ts')).importFiles(...given),
});
