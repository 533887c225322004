import { airNow } from './air/sources/formats/airnow.ts';
import { openAqExplorer } from './air/sources/formats/openaq-explorer.ts';
import { plainHourly } from './air/sources/formats/plain-hourly.ts';
import { openMeteoCsv, openMeteoJson } from './air/sources/open-meteo/saved.ts';
import { openAqJson } from './air/sources/openaq/hours.ts';
import { weatherApiJson } from './air/sources/weatherapi/history.ts';
import type { FileFormat, JsonFormat } from './framework/import/format.ts';
import { paymentFormats } from './payments/csv.ts';

/** The files that `ais import` recognises. */
export const fileFormats: readonly FileFormat[] = [
  airNow,
  openAqExplorer,
  openMeteoCsv,
  plainHourly,
  ...paymentFormats,
];
export const jsonFormats: readonly JsonFormat[] = [openMeteoJson, openAqJson, weatherApiJson];
