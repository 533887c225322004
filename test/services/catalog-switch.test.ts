import { beforeEach, expect, it, onTestFinished, vi } from 'vitest';
import { measurementsBronze } from '../../tables/air-quality.ts';
import { dimLocations } from '../../tables/aq.ts';
import { hourlyCsv, Site } from '../support/site.ts';
import { emptyRestCatalog, services, siteOn, sparkFor } from './support/services.ts';

beforeEach(() => emptyRestCatalog());

/** One warehouse on S3, as a config with each catalog sees it. */
function bothCatalogs() {
  const hadoop = siteOn('S3');
  const rest = new Site();
  rest.env = { ...hadoop.env, ...rest.env, ICEBERG_CATALOG_URI: services.catalog };
  return { hadoop, rest };
}
const importHour = (site, hour) =>
  site.try('import', site.file('hour.csv', hourlyCsv('2024-01-01', 'pm25', [[hour, hour]])));
const values = async (site) => (await site.rows(measurementsBronze)).map(({ value }) => value);

/** Storage keeps its own clock, so with ours moved on every file looks old. */
async function maintainLater(site) {
  const args = ['maintenance', '--table', measurementsBronze.name];
  // A REST catalog would refuse a compaction that is dated next month.
  await site.try(...args);
  onTestFinished(() => vi.useRealTimers());
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 4 * 86_400_000, shouldAdvanceTime: true });
  return site.try(...args).finally(() => vi.useRealTimers());
}

it('tables go to a REST catalog and back with all their rows, and the catalog that they left refuses them', async () => {
  const { hadoop, rest } = bothCatalogs();
  for (const hour of [0, 1]) await importHour(hadoop, hour);
  expect((await importHour(rest, 9)).error).toMatch(/belongs to the Hadoop catalog; run "ais ensure-iceberg"/);
  const registered = { registered_tables: [measurementsBronze, dimLocations].map(({ name }) => `ais.${name}`) };
  expect((await rest.run('ensure-iceberg', '--dry-run')).logs).toMatchObject([registered]);
  expect((await rest.run('ensure-iceberg')).logs).toMatchObject([registered]);
  await importHour(rest, 2);
  expect((await maintainLater(rest)).code).toBe(0);
  expect(await values(rest)).toEqual([0, 1, 2]);
  const spark = await sparkFor(rest);
  expect(await spark.query(`SELECT count(*) AS n FROM ais.${measurementsBronze.name}`)).toEqual([{ n: 3 }]);
  for (const refused of [
    await importHour(hadoop, 9),
    await hadoop.try('ensure-iceberg'),
    await maintainLater(hadoop),
  ]) {
    expect(refused.error).toMatch(/belongs to a REST catalog.*--from-catalog/);
  }

  expect((await rest.try('ensure-iceberg', '--from-catalog', services.catalog)).error).toMatch(
    /leads to the configured/,
  );
  await hadoop.run('ensure-iceberg', '--from-catalog', services.catalog);
  await importHour(hadoop, 3);
  expect((await maintainLater(hadoop)).code).toBe(0);
  expect(await values(hadoop)).toEqual([0, 1, 2, 3]);
  expect((await importHour(rest, 9)).error).toMatch(/belongs to the Hadoop catalog/);
});

it('tables that a REST catalog made are not created over by the Hadoop catalog, nor by a catalog that lacks them', async () => {
  const { hadoop, rest } = bothCatalogs();
  await importHour(rest, 0);
  expect((await hadoop.try('ensure-iceberg')).error).toMatch(/belongs to a REST catalog/);
  expect((await maintainLater(hadoop)).code).toBe(1);
  await hadoop.run('ensure-iceberg', '--from-catalog', services.catalog);
  expect(await values(hadoop)).toEqual([0]);

  const other = bothCatalogs().rest;
  await importHour(other, 0);
  await emptyRestCatalog([measurementsBronze]);
  expect((await importHour(other, 1)).error).toMatch(/belongs to a REST catalog that is not the configured one/);
});

it('maintenance removes nothing where a table was once created over another', async () => {
  const { hadoop, rest } = bothCatalogs();
  await importHour(hadoop, 0);
  const { location, metadata } = await hadoop.warehouse.load(measurementsBronze);
  const post = (path, body) =>
    fetch(`${services.catalog}/v1/${path}`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
    });
  await post('namespaces', { namespace: ['air_quality'] });
  await post('namespaces/air_quality/tables', { name: 'openaq_hourly_bronze', location, schema: metadata.schemas[0] });
  for (const site of [rest, hadoop]) expect((await maintainLater(site)).error).toMatch(/metadata of another table/);
  expect(await values(hadoop)).toEqual([0]);
});
