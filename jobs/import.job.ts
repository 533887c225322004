import { isTimeZone } from '../support/time-zone.ts';
import { airForecastsBronze, DATA_KINDS, measurementsBronze } from '../tables/air-quality.ts';
import { openMeteoRaw } from '../tables/aq.ts';
import { setAsideRows } from '../tables/ingest.ts';
import { arlFiles, era5Files, trajectoryRuns } from '../tables/origin.ts';
import { chargebacks, merchants, paymentEvents, users } from '../tables/payments.ts';
import { maiacSummaries, s5pSummaries } from '../tables/satellite.ts';
import { weatherBronze, weatherForecastsBronze } from '../tables/weather.ts';
import { dryRun, location } from './framework/contract/common-flags.ts';
import { choice, instant, text, toggle, valued, withDefault } from './framework/contract/flag.ts';
import { defineJob } from './framework/contract/job.ts';

function zoneName(name: string): string {
  if (!isTimeZone(name)) throw new Error('Use an IANA time zone such as Europe/Paris, or UTC.');
  return name;
}

export const importFlags = {
  location,
  timezone: valued('TZ', "the zone of times without an offset (default: the location's)", zoneName),
  encoding: valued('NAME', 'the code page of a file that is not Unicode', (name) => new TextDecoder(name).encoding),
  dateOrder: choice(['dmy', 'mdy'], 'how to read 03/04/2020 when no date in the file shows it'),
  decimal: choice(['point', 'comma'], 'the decimal mark, when no number in the file shows it'),
  repeatedHour: choice(
    ['earlier', 'later'],
    'which of two equal local hours a row is, when its neighbour does not show it',
  ),
  dataKind: withDefault(choice(DATA_KINDS, 'what the values are; forecasts carry this label'), 'measured'),
  currency: text('CODE', 'of payments in a file that does not say (default: XXX, which is none)'),
  sameTokenKey: toggle('vouch that PAYMENTS_TOKEN_KEY is the key of the streamed payments, when nothing else shows it'),
  stationId: text('ID', "the station of a saved OpenAQ reply (default: the file's name)"),
  issuedAt: instant("when a service's reply was saved; later hours are forecasts (default: the file's time)"),
  dryRun,
};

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
