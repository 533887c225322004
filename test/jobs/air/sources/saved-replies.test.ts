import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { airForecastsBronze, measurementsBronze } from '../../../../tables/air-quality.ts';
import { openMeteoRaw } from '../../../../tables/aq.ts';
import { weatherBronze, weatherForecastsBronze } from '../../../../tables/weather.ts';
import { hasTestData, needsTestData, Site, testData } from '../../../support/site.ts';

const download = (rows) =>
  `latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n21.0,105.8,10,25200,Asia/Bangkok,GMT+7\n\n${rows.join('\n')}`;

it('an Open-Meteo download is model output in its own offset and units, and a forecast after it was saved', async () => {
  const site = new Site();
  const text = download([
    'time,pm2_5 (μg/m³),temperature_2m (°F),wind_speed_10m (mp/h)',
    '2024-01-01T07:00,12.5,212,10',
    '2024-01-01T08:00,13,50,',
  ]);
  await site.importText(text, '--issued-at', '2024-01-01T00:30Z');
  expect(await site.rows(openMeteoRaw)).toMatchObject([
    { ts: new Date('2024-01-01'), pm2_5: 12.5, data_kind: 'model_output' },
  ]);
  expect(await site.rows(weatherBronze)).toMatchObject([
    { temperature_c: null, wind_speed_ms: expect.closeTo(4.4704) },
  ]);
  expect(await site.rows(airForecastsBronze)).toMatchObject([{ pm25: 13, issued_at: new Date('2024-01-01T00:30Z') }]);
  expect(await site.rows(weatherForecastsBronze)).toMatchObject([{ temperature_c: 10 }]);
});

it.each(['2024-01-01T07:00', '2024-01-01 07:00:00'])('an Open-Meteo reply may spell its time %s', async (time) => {
  const site = new Site();
  const place = { latitude: 21, longitude: 105.8, utc_offset_seconds: 25_200 };
  await site.importText(
    JSON.stringify({ ...place, hourly_units: { pm2_5: 'μg/m³' }, hourly: { time: [time], pm2_5: [9] } }),
  );
  expect(await site.rows(openMeteoRaw)).toMatchObject([{ ts: new Date('2024-01-01'), pm2_5: 9 }]);
});

it.each([
  [download(['time,wind_speed_10m (bft)', '2024-01-01T07:00,3']), /"bft", which is not a known unit/],
  [download(['time,pm10 (μg/m³)', '2024-01-01T07:00,3']).replace('21.0,', '48.0,'), /outside Hanoi/],
  ['{"results": [{"id": 1}]}', /JSON without hourly values/],
  ['{"hourly": {"time": [', /not valid JSON/],
  ['{"hourly": {}}', /latitude is not as the service sends it/],
])('a saved file is refused with its cause: %#', async (text, cause) => {
  const site = new Site();
  expect((await site.try('import', site.file('saved', text))).error).toMatch(cause);
});

describe.skipIf(!hasTestData)(`real saved replies${needsTestData}`, () => {
  const load = async (latitude, longitude, ...paths) => {
    const site = new Site({ locations: [{ id: 'here', name: 'Here', latitude, longitude, timezone: 'UTC' }] });
    await site.run('import', ...paths.map((path) => join(testData, 'data', path)), '--issued-at', '2026-12-01');
    return site;
  };

  it('of Open-Meteo', async () => {
    const riyadh = await load(24.7, 46.7, 'open-meteo/riyadh.air_quality.json');
    const air = await riyadh.rows(openMeteoRaw);
    expect([air.length, air[0].ts]).toEqual([91 * 24, new Date('2026-04-25T21:00Z')]);
    expect((await riyadh.rows(weatherBronze))[0].dewpoint_c).not.toBeNull();
    const newYork = await load(40.8, -74, 'open-meteo/weather_openmeteo_current.json');
    expect((await newYork.rows(weatherBronze)).at(-1).hour).toEqual(new Date('2026-02-06T21:00Z'));
    expect((await newYork.rows(weatherForecastsBronze)).at(-1).issued_at).toEqual(new Date('2026-02-06T21:30Z'));
    const abuja = await load(9, 7.5, 'open-meteo/open-meteo-9.03N7.47E480mabuja.csv');
    expect((await abuja.rows(weatherBronze))[1]).toMatchObject({
      hour: new Date('2024-12-28'),
      temperature_c: 25.8,
      wind_speed_ms: null,
    });
  });

  it('of WeatherAPI and OpenAQ', async () => {
    const site = await load(21, 105.8, 'weatherapi/2025-01-01.json', 'openaq/sensor_7772024.json');
    expect((await site.rows(weatherBronze))[0]).toMatchObject({
      hour: new Date('2024-12-31T17:00Z'),
      temperature_c: 16.5,
      condition_code: 1003,
    });
    expect((await site.rows(measurementsBronze))[0]).toMatchObject({
      hour: new Date('2024-01-29T15:00Z'),
      parameter: 'co',
      value: 909,
      station_id: 'sensor_7772024',
    });
  });
});
