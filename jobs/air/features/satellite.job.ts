import { selectList } from '../../../lakehouse/sql.ts';
import { maiacDaily, maiacSummaries, s5pDaily, s5pSummaries } from '../../../tables/satellite.ts';
import { defineTableJob } from '../../framework/table-job/define.ts';
import { AEROSOL, overFiles, VALID_PCT } from './origin-definitions.ts';

const daily = selectList({
  date: 'CAST(first_time AS DATE)',
  pixel_count: 'sum(pixel_count)',
  valid_count: 'sum(valid_count)',
  valid_pct: VALID_PCT,
  known_at: 'max(published_at)',
  data_kind: 'max(data_kind)',
});

export const s5pDailyJob = defineTableJob({
  name: 'sentinel5p-silver',
  aliases: ['sentinel5p-hanoi-silver'],
  summary: 'Sentinel-5P a city, product and day',
  inputs: { files: { table: s5pSummaries } },
  output: s5pDaily,
  select: () => `
    SELECT location_id, product, ${daily}, ${overFiles('value_mean', 1e4)} AS value_mean
    FROM files WHERE pixel_count > 0 GROUP BY location_id, product, CAST(first_time AS DATE)`,
});

export const maiacDailyJob = defineTableJob({
  name: 'maiac-silver',
  aliases: ['maiac-hanoi-silver'],
  summary: 'aerosol optical depth a city and day',
  inputs: { files: { table: maiacSummaries } },
  output: maiacDaily,
  select: () =>
    `SELECT location_id, ${daily}, ${selectList(AEROSOL)} FROM files WHERE pixel_count > 0 GROUP BY location_id, CAST(first_time AS DATE)`,
});
