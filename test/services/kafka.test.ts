import { readFileSync } from 'node:fs';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { freePort, KAFKA_LOGIN, startKafka } from '../../bench/brokers.ts';
import { openKafka, withAdmin } from '../../lakehouse/kafka/client.ts';
import { airForecastsBronze, measurementsBronze } from '../../tables/air-quality.ts';
import { openMeteoRaw } from '../../tables/aq.ts';
import { deadLetters, landedMessages } from '../../tables/ingest.ts';
import { weatherBronze } from '../../tables/weather.ts';
import { KEY, liveSite } from '../support/live-sources.ts';
import { startAis } from '../support/process.ts';
import { Site, tempFolder } from '../support/site.ts';
import { expectEachReadingOnce, killRepeatedly, ownTopics, publish, readings } from './support/kafka.ts';
import { services } from './support/services.ts';

const TOPIC = 'openaq-hourly';

it('sources fill bronze through Kafka as they do without', async () => {
  const run = async (config) => {
    const { site } = await liveSite(
      { ...config, sources: { history_days: 3 } },
      { OPENAQ_API_KEY: KEY, WEATHERAPI_KEY: KEY },
    );
    const { logs } = await site.run('ingest');
    const yesterday = { to: new Date(Date.now() - 86_400_000).setUTCHours(0, 0, 0, 0) };
    const past = [measurementsBronze, openMeteoRaw, weatherBronze].map((table) =>
      site.rows(table, { [table.time]: { to: new Date(yesterday.to) } }),
    );
    return {
      batches: logs.filter(({ event }) => event === 'batch').length,
      rows: await Promise.all(past),
      forecasts: (await site.rows(airForecastsBronze)).length,
    };
  };
  const direct = await run({});
  expect(direct.rows.every(({ length }) => length > 40)).toBe(true);
  expect(await run({ kafka: ownTopics() })).toEqual({ ...direct, batches: 5 });
});

describe.each(['duckdb', 'spark'])('on %s, over SASL and TLS', (engine) => {
  const secure = (env) =>
    new Site(
      { kafka: ownTopics({ bootstrap_servers: services.secureKafka, security_protocol: 'SASL_SSL' }) },
      {
        SPARK_REMOTE: services.spark,
        AIS_ENGINE: engine,
        ...KAFKA_LOGIN,
        KAFKA_CA_CERT: readFileSync(services.kafkaCa, 'utf8'),
        ...env,
      },
    );

  it('a bronze job merges in order, keeps bad messages apart, and reads nothing twice', async () => {
    const site = secure();
    const [first] = readings(0, 1);
    const bad = ['{"cut', '[1]', { ...first, value: 'high' }, { ...first, hour: null }, { ...first, value: 'NaN' }];
    await publish(
      site,
      TOPIC,
      [{ ...first, station_name: 'Kept' }, ...bad, { ...first, value: 5, station_name: null }],
      () => 'one',
    );
    expect((await site.run('openaq')).logs[0]).toMatchObject({
      input_count: 7,
      dead_letter_count: 5,
      inserted_count: 1,
    });
    expect((await site.rows(deadLetters)).map(({ reason }) => reason)).toEqual([
      ...Array(2).fill('it is not a JSON object with known fields'),
      ...['value is not of type double', 'hour is missing', 'value is out of range'],
    ]);
    await publish(site, TOPIC, readings(1, 3));
    expect((await site.run('openaq')).logs.at(-1).input_count).toBe(2);
    expect(await site.rows(measurementsBronze)).toMatchObject([
      { value: 5, station_name: 'Kept' },
      { value: 1 },
      { value: 2 },
    ]);
    const before = site.files();
    expect(
      (await site.run('openaq', '--engine', engine === 'spark' ? 'duckdb' : 'spark')).logs.at(-1).input_count,
    ).toBe(0);
    expect(site.files()).toEqual(before);
    expect(before.some((name) => name.startsWith('checkpoints'))).toBe(engine === 'spark');
    expect(await site.rows(landedMessages)).toEqual([]);
  });

  it('a message must meet the rules of an imported row, and is converted like one', async () => {
    const site = secure();
    const [good] = readings(5, 6);
    const changes = [
      { hour: '2099-01-01T00:00:00Z' },
      { value: -999 },
      { station_id: 'e', value: -2, parameter: 'pm10' },
      { station_id: 'f', value: -2 },
      { unit: 'ppm' },
      { station_id: 'd', coverage_pct: 101 },
      { latitude: 48.8, longitude: 2.3 },
      { station_id: 'a', unit: 'mg/m³', value: 0.02, latitude: 21, longitude: 105.8 },
      { station_id: 'b', unit: 'µg/m³' },
      { station_id: 'c', unit: 'PPB', parameter: 'o3' },
    ];
    await publish(
      site,
      TOPIC,
      changes.map((change) => ({ ...good, ...change })),
      () => 'one',
    );
    await publish(site, 'weather_history', [{ ...good, temperature_c: 300, pressure_hpa: 1000 }]);
    for (const job of ['openaq', 'weather']) await site.run(job);
    expect((await site.rows(deadLetters)).map(({ reason }) => reason)).toEqual([
      'hour is in the future',
      'value is negative',
      'value is negative',
      'unit is not known for this pollutant',
      'coverage_pct is outside 0 to 100',
      'the station is outside its location',
      'temperature_c is outside -90 to 60',
    ]);
    expect((await site.rows(measurementsBronze)).map(({ value, unit }) => `${value} ${unit}`)).toEqual([
      '20 ug/m3',
      '5 ug/m3',
      '5 ppb',
      '5 ug/m3',
      '-2 ug/m3',
    ]);
    expect(await site.rows(weatherBronze)).toMatchObject([{ temperature_c: null, pressure_hpa: 1000 }]);
  });

  it('a wrong password is one sentence', async () => {
    expect((await secure({ KAFKA_PASSWORD: 'wrong' }).try('openaq')).error).toMatch(
      /check KAFKA_USERNAME, KAFKA_PASSWORD/,
    );
  });
});

it('a consumer that is killed, and then two at once, leave each message once', async () => {
  const site = new Site({ kafka: ownTopics({ batch_messages: 1000 }) });
  await killRepeatedly(site, ['openaq'], 3, (round) =>
    publish(site, TOPIC, readings(round * 5000, (round + 1) * 5000)),
  );
  await Promise.all([site.run('openaq'), site.run('openaq')]);
  await expectEachReadingOnce(site, 15_000);
});

it('messages that Kafka deleted unread stop the job until it is told to go on', async () => {
  const site = new Site({ kafka: ownTopics() });
  await publish(site, TOPIC, readings(0, 30));
  await site.run('openaq');
  await publish(site, TOPIC, readings(30, 60));
  const topic = site.config.kafka.topic_prefix + TOPIC;
  await withAdmin(openKafka(site.config.kafka, {}), async (admin) => {
    const [{ partitions }] = await admin.fetchOffsets({ groupId: `ais-${topic}`, topics: [topic] });
    expect(
      partitions.reduce((sum, { offset }) => sum + Number(offset), 0),
      'what lag monitors see',
    ).toBe(30);
    await admin.fetchTopicOffsets(topic);
    await admin.deleteTopicRecords({ topic, partitions: [{ partition: 0, offset: '-1' }] });
  });
  expect((await site.try('openaq')).error).toMatch(/deleted messages that were never read.*--from-earliest/);
  await site.run('openaq', '--from-earliest');
  expect((await site.rows(measurementsBronze)).length).toBeGreaterThan(30);
});

it('a broker that is away fails the job in bounded time', async () => {
  const site = new Site({ kafka: { bootstrap_servers: `127.0.0.1:${await freePort()}`, timeout_seconds: 1 } });
  expect((await site.try('openaq')).error).toMatch(/^Kafka at .* check that it is running/);
});

it('a broker that is killed and restarted under a producer and a consumer loses nothing', async () => {
  const folder = tempFolder();
  const ports = [];
  let broker = await startKafka(folder, { ports });
  onTestFinished(() => broker.stop());
  const site = new Site({ kafka: { bootstrap_servers: broker.ready[0], batch_messages: 1000, trigger_seconds: 0 } });
  await publish(site, TOPIC, readings(0, 10_000));
  const consumer = startAis(['openaq', '--follow'], { env: site.env });
  await consumer.logged('batch');
  await broker.stop();
  const publishing = publish(site, TOPIC, readings(10_000, 20_000));
  broker = await startKafka(folder, { ports });
  await publishing;
  await vi.waitFor(() => expectEachReadingOnce(site, 20_000), { timeout: 90_000, interval: 1000 });
  consumer.child.kill('SIGTERM');
  expect(await consumer.exited, consumer.stderr).toBe(0);
});
