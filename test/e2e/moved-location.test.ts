import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parse, stringify } from 'yaml';
import { citySilver, measurementsBronze } from '../../tables/air-quality.ts';
import { dimLocations, openMeteoRaw } from '../../tables/aq.ts';
import { airTables } from '../../tables/list.ts';
import { modelRegistry, modelRuns } from '../../tables/models.ts';
import { predictions } from '../../tables/predictions.ts';
import { writeRunRecord } from '../../tables/run-records.ts';
import { day, KEY, liveSite } from '../support/live-sources.ts';
import { hanoi, hourlyCsv, paris, Site } from '../support/site.ts';

const newYork = { id: 'nyc', name: 'New York', latitude: 40.73, longitude: -73.99, timezone: 'America/New_York' };
const mistyped = { ...newYork, longitude: 73.99 };
const MOVED = /^The history of nyc is from 40.73, 73.99, which is 10,\d{3} km from 40.73, -73.99; run "ais [^\n]+\.$/;
const HOUR = hourlyCsv('2024-01-01', 'pm25', [[0, 7]]);

function setLocations(site, ...locations) {
  writeFileSync(site.configFile, stringify({ ...parse(readFileSync(site.configFile, 'utf8')), locations }));
}

/** Runs the command with this flag that a message gives, word for word. */
function follow(site, message, flag) {
  const [, line] = [...message.matchAll(/"ais ([^"]+)"/g)].find(([command]) => command.includes(flag));
  return site.run(...[...line.matchAll(/'([^']*)'|\S+/g)].map(([bare, quoted]) => quoted ?? bare));
}

/** A location's rows, by the name of each table that has any. */
async function rowsOf(site, location_id) {
  const tables = airTables.filter(({ columns }) => 'location_id' in columns);
  const entries = await Promise.all(tables.map(async (table) => [table.name, await site.rows(table, { location_id })]));
  return Object.fromEntries(entries.filter(([, rows]) => rows.length > 0));
}

/** One imported hour for each location, before the longitude of New York was corrected. */
async function corrected(...others) {
  const site = new Site({ locations: [mistyped, ...others] });
  for (const { id } of [mistyped, ...others]) await site.importText(HOUR, '--location', id);
  setLocations(site, newYork, ...others);
  return site;
}

it('a corrected longitude stops its own location alone, and afresh leaves only what is fetched for the new place', async () => {
  const { site, server } = await liveSite({ locations: [mistyped, paris], sources: { history_days: 60 } });
  await site.run('run');
  const forecasts = await site.warehouse.load(predictions);
  for (const location_id of ['nyc', 'paris']) await writeRunRecord(forecasts, { step: 'train', location_id });
  const before = await rowsOf(site, 'nyc');
  expect(Object.keys(before)).toEqual(expect.arrayContaining([modelRegistry.name, predictions.name]));
  const modelFiles = (await site.rows(modelRuns, { location_id: 'nyc' })).map(
    (run) => `${run.artifact_uri}/model.onnx`,
  );
  expect(modelFiles.every(existsSync)).toBe(true);

  setLocations(site, newYork, paris);
  await site.remove(predictions, { location_id: 'paris' });
  server.requests.length = 0;
  const { error } = await site.try('run');
  expect(error).toMatch(MOVED);
  expect(new Set(server.requests.map(({ query }) => Number(query.longitude)))).toEqual(new Set([paris.longitude]));
  expect(await rowsOf(site, 'nyc')).toEqual({ ...before, [dimLocations.name]: expect.anything() });
  const others = await rowsOf(site, 'paris');
  expect(others[predictions.name]).toHaveLength(1);

  const files = site.files();
  const dry = await site.run('move-location', '--location', 'nyc', '--start-afresh', '--dry-run');
  expect([dry.stdout, site.files()]).toEqual([expect.stringContaining(modelRegistry.name), files]);
  await follow(site, error, '--start-afresh');
  expect([await rowsOf(site, 'nyc'), await rowsOf(site, 'paris')]).toEqual([{}, others]);
  expect(modelFiles.filter(existsSync)).toEqual([]);
  expect(readdirSync(`${forecasts.location}/runs`)).toEqual(['train.paris.json']);

  // The replies for the wrong place are still in the cache, and must not be taken.
  server.change = (value, name) => (name === 'pm2_5' ? value + 100 : value);
  await site.run('run', '--location', 'nyc');
  const after = await rowsOf(site, 'nyc');
  expect(after[openMeteoRaw.name].length).toBeGreaterThanOrEqual(before[openMeteoRaw.name].length);
  expect(after[openMeteoRaw.name].filter((row) => row.longitude > 0 || row.pm2_5 < 100)).toEqual([]);
  expect(after[predictions.name]).toHaveLength(1);
  expect(after[predictions.name][0].pm25_6h).toBeGreaterThan(100);
  await site.run('predict', '--location', 'paris');
});

it('every way in stops before it fetches or writes', async () => {
  const env = { OPENAQ_API_KEY: KEY, WEATHERAPI_KEY: KEY };
  const { site, server } = await liveSite({ locations: [mistyped] }, env);
  await site.importText(HOUR);
  setLocations(site, newYork);
  const files = site.files();
  const sources = ['open-meteo-air', 'open-meteo-weather', 'open-meteo-previous', 'openaq', 'weatherapi'];
  for (const args of [
    ...['run', 'ingest', 'ingest-files', 'era5-ingest', 'build', 'station-silver', 'aq-dim-locations'].map((job) => [
      job,
    ]),
    ...sources.map((source) => [`${source}-ingest`, '--start-date', day(1)]),
    ['import', site.file('more.csv', HOUR)],
    ['build', '--dry-run'],
    ['train', '--all-locations'],
    ['promote', '--latest'],
    ['predict'],
  ])
    expect(await site.try(...args), args[0]).toMatchObject({ code: 2, error: expect.stringMatching(MOVED) });
  expect([site.files(), server.requests]).toEqual([files, []]);
  await site.run('build', '--pipeline', 'payments');
});

it('keeping the history keeps it, in the warehouse of the config that was named', async () => {
  const site = await corrected();
  const config = join(site.folder, 'new york.yaml');
  cpSync(site.configFile, config);
  const elsewhere = new Site();
  const { error } = await elsewhere.try('build', '--config', config);
  await follow(elsewhere, error, '--keep-history');
  await site.run('build', '--up-to', 'city-silver');
  expect(await site.rows(citySilver)).toMatchObject([{ location_id: 'nyc', pm25_mean: 7 }]);
  setLocations(site, mistyped);
  expect((await site.try('build')).error).toContain('is from 40.73, -73.99');
});

it('the others go on, and a command for the first location does not pass to the second', async () => {
  const site = await corrected(paris);
  const later = hourlyCsv('2024-01-01', 'pm25', [[1, 8]]);
  expect((await site.try('import', site.file('data.csv', later))).error).toMatch(MOVED);
  expect(await site.rows(measurementsBronze)).toHaveLength(2);
  const files = ['nyc.csv', 'paris.csv'].map((name) => site.file(name, later));
  expect((await site.try('import', ...files, '--all-locations')).error).toMatch(/nyc\.csv: its location has moved/);
  expect((await site.try('build', '--up-to', 'city-silver')).error).toMatch(MOVED);
  expect((await site.rows(citySilver)).map(({ location_id }) => location_id)).toEqual(['paris', 'paris']);
  await site.run('build', '--up-to', 'city-silver', '--location', 'paris');
  // As a task of Airflow, it must succeed for the next one to run.
  expect((await site.run('city-silver')).logs[0].message).toMatch(MOVED);
});

it('corrections within the city pass, until they add up to another place', async () => {
  const site = await corrected();
  setLocations(site, { ...mistyped, latitude: 40.93 });
  await site.importText(HOUR);
  setLocations(site, { ...mistyped, latitude: 41.13 });
  expect((await site.try('build')).error).toContain('which is 44 km from');
});

it('a step over the date line is a small one', async () => {
  const site = new Site({ locations: [{ ...newYork, longitude: 179.95 }] });
  await site.importText(HOUR);
  setLocations(site, { ...newYork, longitude: -179.95 });
  await site.importText(HOUR);
});

it('a location without history moves freely, as after an import that the wrong place set aside', async () => {
  const site = new Site({ locations: [mistyped] });
  const file = site.file('station.csv', hourlyCsv('2024-01-01', 'latitude,longitude,pm25', [[0, 40.7, -74, 7]]));
  expect((await site.try('import', file)).error).toContain('is outside New York');
  setLocations(site, newYork);
  await site.run('import', file);
  setLocations(site, mistyped);
  expect((await site.try('build')).error).toContain('is from 40.73, -73.99');
});

it('a location of a locations file is stopped too, and its advice names the file', async () => {
  const { site, server } = await liveSite();
  const ingest = (...locations) => {
    const file = site.file('places.json', JSON.stringify(locations));
    return site.try('open-meteo-air-ingest', '--locations', file, '--location', 'nyc,paris', '--start-date', day(1));
  };
  await ingest(mistyped, paris);
  server.requests.length = 0;
  const { error } = await ingest(newYork, paris);
  expect([error, server.requests.length]).toEqual([expect.stringMatching(MOVED), 1]);
  await follow(site, error, '--start-afresh');
  expect(await site.rows(openMeteoRaw, { location_id: 'nyc' })).toEqual([]);
  expect((await ingest(newYork, paris)).code).toBe(0);
});

it('move-location needs a location and one of its two choices', async () => {
  const site = await corrected();
  for (const flags of [
    ['--start-afresh'],
    ['--location', 'nyc'],
    ['--location', 'nyc', '--start-afresh', '--keep-history'],
  ])
    expect((await site.try('move-location', ...flags)).code).toBe(2);
  expect(await site.rows(measurementsBronze)).toHaveLength(1);
});

describe('a warehouse from before places were recorded', () => {
  const at = new Date('2024-01-01');
  const common = { location_id: 'nyc', source: 'import', data_kind: 'measured', run_id: 'a', ingested_at: at };
  const reading = { ...common, hour: at, station_id: 'a', parameter: 'pm25', value: 7, unit: 'ug/m3' };
  const place = ({ latitude, longitude }) => ({ latitude, longitude });

  it('is judged by its table of locations, which a build of the others does not erase', async () => {
    const site = new Site();
    cpSync('test/fixtures/format-1', join(site.folder, 'warehouse'), { recursive: true });
    await site.write(dimLocations, [{ location_id: 'hanoi', location_name: 'Hanoi', ...place(hanoi), updated_at: at }]);
    setLocations(site, { ...hanoi, longitude: -hanoi.longitude }, paris);
    await site.remove(measurementsBronze, {});
    await site.remove(openMeteoRaw, {});
    await site.run('aq-dim-locations');
    expect((await site.try('predict')).error).toContain('The history of hanoi is from 21.0285, 105.8542');
    setLocations(site, hanoi, paris);
    await site.run('predict');
  });

  it.each([
    ['what it asked Open-Meteo', openMeteoRaw, [mistyped].map((each) => ({ ...common, ts: at, ...place(each) }))],
    [
      'what it asked before a correction that went unnoticed',
      openMeteoRaw,
      [mistyped, newYork].map((each, hour) => ({ ...common, ts: new Date(hour * 3_600_000), ...place(each) })),
    ],
    ['where its stations stand', measurementsBronze, [{ ...reading, ...place(mistyped) }]],
  ])('is judged by %s', async (_, table, rows) => {
    const site = new Site({ locations: [newYork] });
    await site.write(table, rows);
    const { error } = await site.try('build');
    expect(error).toMatch(MOVED);
    expect((await site.try('build')).error).toMatch(MOVED);
    await follow(site, error, '--keep-history');
    await site.importText(HOUR);
  });

  it('passes with stations on the edge of the city, far away within its bounds, or without a position', async () => {
    const site = new Site({ locations: [{ ...newYork, bounds: { west: -77, east: -73.9, south: 40, north: 41 } }] });
    const positions = [{ latitude: 41.3, longitude: -73.4 }, { latitude: 40.7, longitude: -76.9 }, {}];
    await site.write(
      measurementsBronze,
      positions.map((position, id) => ({ ...reading, station_id: `${id}`, ...position })),
    );
    await site.importText(HOUR);
  });
});
