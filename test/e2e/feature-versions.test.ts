import { beforeAll, expect, it } from 'vitest';
import { hourlyPredictions } from '../../tables/curves.ts';
import { featureColumns } from '../../tables/feature-columns.ts';
import { masterFeatures, servingFeatures, trainingDataset } from '../../tables/features.ts';
import { weatherOutlook } from '../../tables/legacy/pm25-v2.ts';
import { predictions } from '../../tables/predictions.ts';
import { hourlyCsv, Site } from '../support/site.ts';

const V3 = { features: { version: 'pm25_v3' } };
const FEATURE_TABLES = [masterFeatures, trainingDataset, servingFeatures];
const sites = { older: new Site(), v3: new Site(V3) };
const columnsOf = async (site, table) => (await site.warehouse.load(table)).fields.map(({ name }) => name);

async function nextHour(site, hour) {
  await site.importText(
    hourlyCsv('2024-04-10', 'station_id,pm25', [[hour, 'simulated-1', 40 + hour]]),
    '--data-kind',
    'simulated',
  );
  for (const args of [['build', '--hourly'], ['predict']]) await site.run(...args);
  return (await site.rows(predictions, { model_status: 'production' })).at(-1);
}

beforeAll(async () => {
  const issues = Array.from({ length: 48 }, (_, hour) => [hour, 2 + (hour % 3), '2024-04-09T00:00Z']);
  for (const site of Object.values(sites)) {
    await site.run('ensure-iceberg');
    await site.importSimulated({ hours: 1200 });
    await site.importText(hourlyCsv('2024-04-09', 'wind_speed_ms,issued_at', issues), '--data-kind', 'simulated');
    for (const args of [['build'], ['train'], ['promote', '--latest', '--force'], ['predict']]) await site.run(...args);
  }
});

it('pm25_v3 stores 88 features and no outlook, and a config without it still fills all 162', async () => {
  for (const table of FEATURE_TABLES) {
    const [older, v3] = [await columnsOf(sites.older, table), await columnsOf(sites.v3, table)];
    expect([v3.filter((name) => name in featureColumns).length, older.length - v3.length]).toEqual([88, 162 - 88]);
  }
  expect(await sites.v3.rows(weatherOutlook)).toEqual([]);
  expect((await sites.older.rows(servingFeatures)).at(-1)).toMatchObject({
    rel_mean_30d: expect.any(Number),
    forecast_6h_wind_speed: expect.any(Number),
  });
});

it('both give the same features and the same forecast', async () => {
  expect(await sites.older.rows(masterFeatures)).toMatchObject(await sites.v3.rows(masterFeatures));
  const curveOf = async (site) =>
    (await site.rows(hourlyPredictions)).map(({ model_version, feature_version, ...point }) => point);
  expect(await curveOf(sites.v3)).toHaveLength(72);
  expect(await curveOf(sites.v3)).toEqual(await curveOf(sites.older));
});

it('an incremental build of pm25_v3 gives the rows of a full one', async () => {
  const site = sites.v3.copy();
  await site.importText(hourlyCsv('2024-04-10', 'pressure_hpa', [[1, 1001]]), '--data-kind', 'simulated');
  await nextHour(site, 1);
  const incremental = await site.rows(masterFeatures);
  expect(incremental.at(-1).pressure_anomaly_7d).toEqual(expect.any(Number));
  await site.run('build', '--full-refresh');
  expect(await site.rows(masterFeatures)).toEqual(incremental);
});

it('a simulated forecast marks its hours, though pm25_v3 stores nothing else of it', async () => {
  const site = new Site(V3);
  await site.importText(
    hourlyCsv('2024-04-10', 'pm25', [
      [0, 10],
      [1, 12],
    ]),
  );
  await site.importText(
    hourlyCsv('2024-04-10', 'pm25,issued_at', [[1, 20, '2024-04-09T00:00Z']]),
    '--data-kind',
    'simulated',
  );
  await site.run('build', '--up-to', 'master-features-gold');
  expect((await site.rows(masterFeatures)).map(({ data_kind }) => data_kind)).toEqual(['measured', 'simulated']);
});

it('a warehouse goes over to pm25_v3 and back without losing an hour', async () => {
  const site = sites.older.copy(V3);
  expect(await nextHour(site, 1)).toMatchObject({ feature_version: 'pm25_v2', pm25_now: expect.any(Number) });
  const { logs } = await site.run('build', '--hourly');
  // The two versions do not take turns at rebuilding the table that they share.
  expect(logs.filter(({ job }) => job === 'master-features-gold').map(({ up_to_date }) => up_to_date)).toEqual([true]);

  for (const args of [['train'], ['promote', '--latest', '--force']]) await site.run(...args);
  expect(await nextHour(site, 2)).toMatchObject({
    feature_version: 'pm25_v3',
    base_hour: new Date('2024-04-10T02:00Z'),
  });
  const newestLevel = () => site.query(`SELECT log_level FROM ${masterFeatures.name} ORDER BY hour DESC LIMIT 1`);
  expect(await newestLevel()).toEqual([{ log_level: null }]);
  expect((await site.try('serving-features-gold', '--feature-version', 'pm25_v2')).error).toMatch(
    /ais build has filled the master features for pm25_v2/,
  );

  await site.run('rollback');
  expect(await nextHour(site, 3)).toMatchObject({
    feature_version: 'pm25_v2',
    base_hour: new Date('2024-04-10T03:00Z'),
  });
  expect(await newestLevel()).toEqual([{ log_level: expect.any(Number) }]);
});
