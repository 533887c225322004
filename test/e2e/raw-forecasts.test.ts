// The last month's raw forecasts are a cache. With it or without, the curve must be the same.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { omit } from 'es-toolkit/object/omit';
import { beforeAll, expect, it } from 'vitest';
import { addHours } from '../../support/time.ts';
import { measurementsBronze } from '../../tables/air-quality.ts';
import { hourlyPredictions, rawForecasts } from '../../tables/curves.ts';
import { weatherForecastsBronze } from '../../tables/weather.ts';
import { trainedWarehouse } from '../support/trained.ts';

const LAST = new Date('2024-04-10T00:00Z');

let earlier;
let second;
beforeAll(async () => {
  const warehouse = await trainedWarehouse();
  second = warehouse.second;
  earlier = warehouse.promoted.copy();
  await earlier.run('predict', '--base-hour', addHours(LAST, -1).toISOString());
});

async function lastCurve(site) {
  await site.run('predict');
  const [{ model_version }] = await site.rows(rawForecasts, { base_hour: LAST });
  const points = await site.rows(hourlyPredictions, { base_hour: LAST, model_version });
  expect(points).toHaveLength(72);
  return points;
}

async function lastCurveAfresh(site) {
  const copy = site.copy();
  await copy.remove(rawForecasts, {});
  return lastCurve(copy);
}

const widthOf = (curve) => curve.reduce((sum, point) => sum + point.pm25_upper - point.pm25_lower, 0);
const spoil = (site) => site.alter(rawForecasts, ({ pm25_24h }) => ({ pm25_24h: 5 * pm25_24h }));

it('the next hour adds one row, and gets the curve that a run over the whole month gives', async () => {
  const site = earlier.copy();
  const before = await site.rows(rawForecasts);
  expect(before.length).toBeGreaterThan(300);
  expect(await lastCurveAfresh(site)).toEqual(await lastCurve(site));
  expect((await site.rows(rawForecasts)).slice(0, -1)).toEqual(before);
});

it('the interval follows the stored rows, and the forecast itself does not', async () => {
  const site = earlier.copy();
  await spoil(site);
  const [afresh, spoiled] = [await lastCurveAfresh(site), await lastCurve(site)];
  expect(widthOf(spoiled)).toBeGreaterThan(1.2 * widthOf(afresh));
  expect(spoiled.map(({ pm25 }) => pm25)).toEqual(afresh.map(({ pm25 }) => pm25));
});

it('a corrected reading renews the rows from its hour on', async () => {
  const site = earlier.copy();
  const corrected = addHours(LAST, -100);
  await site.alter(measurementsBronze, ({ hour, value }) => ({ value: +hour === +corrected ? 2 * value : value }));
  await site.run('build', '--up-to', 'serving-features-gold');
  const afresh = site.copy();
  await afresh.remove(rawForecasts, {});
  expect(await lastCurve(site)).toEqual(await lastCurve(afresh));
  const values = async (each) => (await each.rows(rawForecasts)).map((row) => omit(row, ['features_at']));
  expect(await values(site)).toEqual(await values(afresh));
});

it('so does a weather forecast that comes late, from the hour when it was published', async () => {
  const site = earlier.copy();
  await spoil(site);
  const spoiled = await site.rows(rawForecasts);
  const issued_at = addHours(LAST, -50);
  const issue = { location_id: 'hanoi', station_id: 'centre', source: 'import', data_kind: 'simulated', issued_at };
  await site.write(weatherForecastsBronze, [{ ...issue, hour: LAST, wind_speed_ms: 2, ingested_at: new Date() }]);
  await site.run('predict');
  const rows = await site.rows(rawForecasts);
  const renewed = spoiled.filter(({ pm25_24h }, index) => pm25_24h !== rows[index].pm25_24h);
  expect(renewed).toEqual(spoiled.filter(({ base_hour }) => base_hour >= issued_at));
});

it('a forecast is made although their files are lost', async () => {
  const site = earlier.copy();
  const afresh = await lastCurveAfresh(site);
  rmSync(join(site.folder, 'warehouse', ...rawForecasts.name.split('.'), 'data'), { recursive: true });
  const { logs } = await site.run('predict');
  expect(logs.map(({ event }) => event)).toContain('cache_failed');
  expect(await site.rows(hourlyPredictions, { base_hour: LAST })).toEqual(afresh);
});

it("a new model takes none of the old one's rows", async () => {
  const site = earlier.copy();
  await spoil(site);
  await site.run('promote', '--model-run-id', second, '--force');
  expect(await lastCurveAfresh(site)).toEqual(await lastCurve(site));
});

it('a dry run and a model in staging leave them as they are', async () => {
  const site = earlier.copy();
  const before = await site.rows(rawForecasts);
  await site.run('predict', '--dry-run');
  await site.run('promote', '--model-run-id', second, '--status', 'staging', '--force');
  await site.run('predict', '--model-status', 'staging');
  expect(await site.rows(rawForecasts)).toEqual(before);
});
