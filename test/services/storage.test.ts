import { once } from 'node:events';
import { createServer } from 'node:http';
import { describe, expect, it, onTestFinished } from 'vitest';
import { measurementsBronze } from '../../tables/air-quality.ts';
import { dimLocations } from '../../tables/aq.ts';
import { predictions } from '../../tables/predictions.ts';
import { Site } from '../support/site.ts';
import { testSlowWriters } from '../support/slow-writer.ts';
import { emptyRestCatalog, hdfsSafeMode, services, siteOn } from './support/services.ts';

const HOUR = (hour) => `time,pm25\n2024-01-01T0${hour}:00Z,1`;

describe.each(['folder', 'HDFS', 'S3'])('storage on %s', (kind) => {
  const {
    warehouse: { storage },
    config,
  } = siteOn(kind);
  const at = (name) => `${config.storage.warehouse}/${name}`;

  it('writes, replaces, lists and removes files, whatever their names', async () => {
    const name = 'a b+c=d%20é#?&.txt';
    expect([await storage.read(at(name)), await storage.exists(at(name)), await storage.list(at('none'))]).toEqual([
      undefined,
      false,
      [],
    ]);
    for (const text of ['first', 'second']) await storage.write(at(name), Buffer.from(text));
    await storage.write(at('sub/empty'), Buffer.alloc(0));
    expect([String(await storage.read(at(name))), String(await storage.read(at('sub/empty')))]).toEqual(['second', '']);
    expect((await storage.list(config.storage.warehouse)).sort((a, b) => a.name.localeCompare(b.name))).toEqual([
      { name, modified: expect.any(Date) },
      { name: 'sub' },
    ]);
    expect(await storage.names(config.storage.warehouse, 'a b')).toEqual([name]);
    await storage.remove(at(name));
    await storage.remove(at(name));
    expect(await storage.exists(at(name))).toBe(false);
  });

  it('lets exactly one of many create a file', async () => {
    const won = await Promise.all(
      [0, 1, 2, 3, 4, 5].map((writer) => storage.create(at('race/v1'), Buffer.from(`${writer}`))),
    );
    expect(won.filter(Boolean)).toHaveLength(1);
    expect(String(await storage.read(at('race/v1')))).toBe(`${won.indexOf(true)}`);
    expect(await storage.list(at('race'))).toMatchObject([{ name: 'v1' }]);
  });
});

describe.each(['HDFS', 'S3'])('a slow writer on %s', (kind) => testSlowWriters(() => siteOn(kind)));

it('forecasts through a REST catalog, with table jobs on both engines', async () => {
  await emptyRestCatalog();
  const site = siteOn('S3 with a REST catalog');
  await site.importSimulated({ hours: 700 });
  for (const args of [
    ['build', '--up-to', 'city-silver', '--engine', 'spark'],
    ['build'],
    ['train'],
    ['promote', '--latest', '--force'],
    ['predict'],
  ])
    await site.run(...args);
  expect(await site.rows(predictions)).toHaveLength(1);
  expect((await site.warehouse.load(predictions)).location).toBe(
    `${site.env.ICEBERG_WAREHOUSE}/predictions/hanoi_pm25_forecast_gold`,
  );
});

it.each(['HDFS', 'S3'])('the check connectivity fails on %s until the warehouse exists', async (kind) => {
  const site = siteOn(kind);
  const check = () => site.try('check', '--check', 'connectivity');
  expect((await check()).stdout).toMatch(/warehouse at .* does not exist/);
  await site.importText(HOUR(0));
  expect((await check()).code).toBe(0);
});

describe('storage that fails', () => {
  /** A stand-in for a broken server. Without a handler it is closed again, so that its port refuses. */
  async function brokenServer(handler) {
    const server = createServer(handler).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const url = `http://127.0.0.1:${server.address().port}`;
    if (handler) onTestFinished(() => void server.close().closeAllConnections());
    else server.close();
    return url;
  }
  const down = () => brokenServer();
  const silent = () => brokenServer(() => {});
  const answering = (status) => () => brokenServer((_, response) => response.writeHead(status).end('<html>'));

  it.each([
    ['HDFS', 'HDFS_WEBHDFS_BASE', down, /^Cannot reach HDFS at .*ECONNREFUSED.*HDFS_WEBHDFS_BASE/],
    ['HDFS', 'HDFS_WEBHDFS_BASE', silent, /^Cannot reach HDFS at .*no answer in 2 s/],
    ['HDFS', 'HDFS_WEBHDFS_BASE', answering(404), /^HDFS failed on .*HTTP 404/],
    ['HDFS', 'HADOOP_USER_NAME', () => 'stranger', /^HDFS refused user stranger/],
    ['S3', 'AWS_ENDPOINT_URL_S3', down, /^Cannot reach S3 at .*ECONNREFUSED/],
    ['S3', 'AWS_ENDPOINT_URL_S3', silent, /^Cannot reach S3 at .*no answer in 2 s/],
    [
      'S3',
      'AWS_ENDPOINT_URL_S3',
      () => services.refusingS3,
      /^S3 refused access .*InvalidAccessKeyId.*AWS_ACCESS_KEY_ID/,
    ],
    ['S3', 'ICEBERG_WAREHOUSE', () => 's3://absent/lake', /^There is no S3 bucket absent/],
    ['S3 with a REST catalog', 'ICEBERG_CATALOG_URI', down, /^Cannot reach the REST catalog/],
    ['S3 with a REST catalog', 'ICEBERG_CATALOG_URI', answering(401), /refused access; set ICEBERG_CATALOG_TOKEN/],
  ])(
    '%s with a bad %s (case %#) gives one sentence and leaves the table as it was',
    async (kind, variable, value, message) => {
      await emptyRestCatalog([measurementsBronze, dimLocations]);
      const site = siteOn(kind);
      await site.importText(HOUR(0));
      const before = (await site.warehouse.load(measurementsBronze)).metadata;
      const broken = new Site({ storage: { timeout_seconds: 2 } }, { ...site.env, [variable]: await value() });
      const { code, error } = await broken.try(
        'import',
        broken.file('more.csv', HOUR(1)),
        '--config',
        broken.configFile,
      );
      expect([code, error]).toEqual([1, expect.stringMatching(message)]);
      expect(error).not.toContain('\n');
      expect((await site.warehouse.load(measurementsBronze)).metadata).toEqual(before);
    },
  );

  it('HDFS in safe mode can be read, refuses both engines in one sentence, and works again afterwards', async () => {
    const site = siteOn('HDFS');
    await site.importText(HOUR(0));
    await site.run('ensure-iceberg');
    await hdfsSafeMode('enter');
    try {
      for (const args of [['import', site.file('more.csv', HOUR(1))], ['build'], ['build', '--engine', 'spark']]) {
        expect(await site.try(...args)).toMatchObject({
          code: 1,
          error: expect.stringMatching(/^HDFS is in safe mode[^\n]*leave"\.$/),
        });
      }
      expect(await site.rows(measurementsBronze)).toHaveLength(1);
    } finally {
      await hdfsSafeMode('leave');
    }
    expect((await site.run('city-silver')).logs[0].output_count).toBe(0);
    expect((await site.run('station-silver')).logs[0].inserted_count).toBe(1);
  });
});
