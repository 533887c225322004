// What users stored with a release must open in every later one. These fixtures never change.
import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { addHours } from '../../support/time.ts';
import { alertMessages } from '../../tables/alerts.ts';
import { hourlyPredictions, rawForecasts } from '../../tables/curves.ts';
import { weatherOutlook } from '../../tables/legacy/pm25-v2.ts';
import { allTables } from '../../tables/list.ts';
import { forecastScores, predictions } from '../../tables/predictions.ts';
import { weatherForecastsBronze } from '../../tables/weather.ts';
import { hourlyCsv, Site } from '../support/site.ts';

/** A copy of a fixture, of which every table and row has been read. */
async function openedWhole(format, tableCount, config = {}) {
  const site = new Site(config);
  const warehouse = join(site.folder, 'warehouse');
  cpSync(`test/fixtures/format-${format}`, warehouse, { recursive: true });
  const stored = readdirSync(warehouse, { recursive: true }).flatMap(
    (path) => /^(\w+)\/(\w+)\/metadata$/.exec(path)?.slice(1).join('.') ?? [],
  );
  expect(stored).toHaveLength(tableCount);
  for (const name of stored) {
    const definition = allTables.find((table) => table.name === name);
    const table = await site.warehouse.load({ name });
    expect(Object.keys(site.defined(definition).columns), name).toEqual(
      expect.arrayContaining(table.fields.map((field) => field.name)),
    );
    expect(await site.rows(definition), name).toHaveLength(Number(table.snapshot?.summary['total-records'] ?? 0));
  }

  return site;
}

async function expectSameCurveAgain(site) {
  const curve = (await site.rows(hourlyPredictions)).slice(-72);
  for (const table of [predictions, hourlyPredictions]) await site.remove(table, {});
  await site.run('predict');
  expect(curve).toHaveLength(72);
  expect(await site.rows(hourlyPredictions)).toMatchObject(
    curve.map(({ horizon_hour, pm25, pm25_upper }) => ({
      horizon_hour,
      pm25: expect.closeTo(pm25, 1),
      pm25_upper: expect.closeTo(pm25_upper, 1),
    })),
  );
}

it('a warehouse of format 5, with simulated data, opens whole and gives its curve from the raw forecasts that it has', async () => {
  const site = await openedWhole(5, 10, { features: { version: 'pm25_v3' } });
  const raw = await site.rows(rawForecasts);
  expect(raw.length).toBeGreaterThan(100);
  await expectSameCurveAgain(site);
  expect((await site.rows(rawForecasts)).slice(0, -1)).toEqual(raw.slice(0, -1));
});

it('a warehouse of format 4, with simulated smoke, opens whole and gives the curve that it did', async () => {
  const site = await openedWhole(4, 10, { features: { version: 'pm25_v3' } });
  await expectSameCurveAgain(site);
  expect(await site.rows(predictions)).toMatchObject([{ doubted_pm25: 2400, outside_training_range: true }]);
  expect((await site.rows(alertMessages)).map(({ body }) => JSON.parse(body).reason)).toEqual([undefined, 'worse']);
});

it('a warehouse of format 3, with simulated data, opens whole and gives the curve that it did', async () => {
  const site = await openedWhole(3, 10);
  await expectSameCurveAgain(site);
  expect(await site.rows(alertMessages)).toMatchObject([{ event: 'foreseen' }]);
});

it('a previous run that formats 1 and 2 dated by its start is not used before it was published', async () => {
  const site = new Site();
  const hour = new Date('2024-05-02T09:00Z');
  const stored = {
    location_id: 'hanoi',
    station_id: 'centre',
    source: 'open_meteo_previous',
    data_kind: 'model_output',
  };
  const rows = Array.from({ length: 24 }, (_, later) => ({
    hour: addHours(hour, later),
    issued_at: addHours(hour, later - 24),
  }));
  await site.write(
    weatherForecastsBronze,
    rows.map((times) => ({ ...stored, ...times, wind_speed_ms: 2, ingested_at: hour })),
  );
  await site.run('build', '--up-to', 'weather-outlook-silver');
  const known = await site.rows(weatherOutlook);
  expect(known.filter((row) => row.forecast_24h_wind_speed !== null)).toEqual([]);
  expect(known.filter((row) => row.forecast_12h_wind_speed !== null)).toHaveLength(24);
});

it('a warehouse of format 2, with made-up values, opens whole and keeps its served forecast scored', async () => {
  const site = await openedWhole(2, 8);
  await site.run('build', '--up-to', 'forecast-scores-gold');
  expect(await site.rows(forecastScores, { horizon_hour: 6 })).toMatchObject([{ model_version: 'a' }]);
});

it('a warehouse of format 1, with simulated data, opens whole and forecasts as it did', async () => {
  const site = await openedWhole(1, 45);
  const [forecast] = await site.rows(predictions);
  await site.remove(predictions, {});
  for (const args of [['ensure-iceberg'], ['predict']]) await site.run(...args);
  expect(await site.rows(predictions)).toMatchObject([
    {
      base_hour: forecast.base_hour,
      pm25_6h: expect.closeTo(forecast.pm25_6h),
      pm25_24h_upper: expect.closeTo(forecast.pm25_24h_upper),
    },
  ]);

  await site.importText(hourlyCsv(forecast.base_hour.toISOString(), 'pm25', [[1, 40]]), '--data-kind', 'simulated');
  for (const args of [['build'], ['predict']]) await site.run(...args);
  expect(await site.rows(predictions, { model_version: forecast.model_version })).toHaveLength(2);
});
