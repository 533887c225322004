import { expect, it, onTestFinished } from 'vitest';
import { freePort } from '../../bench/brokers.ts';
import { Keyspace } from '../../lakehouse/cassandra.ts';
import { measurementsBronze } from '../../tables/air-quality.ts';
import { openAqServing } from '../../tables/serving.ts';
import { Site } from '../support/site.ts';
import { ownKeyspace } from './support/kafka.ts';
import { services } from './support/services.ts';

it('the serving tables follow bronze, and the reconcile job finds and repairs what differs', async () => {
  const site = new Site({ cassandra: { host: services.cassandra, keyspace: ownKeyspace() } });
  const keyspace = new Keyspace(site.config.cassandra, {}, site.config.cassandra.keyspace);
  onTestFinished(() => keyspace.close());
  await site.importSimulated({ hours: 400 });
  const copy = async (job) => (await site.run(job)).logs[0];
  expect(await copy('cassandra-weather')).toMatchObject({ input_count: 400, missing_count: 400 });
  await copy('cassandra-openaq');
  expect(await copy('cassandra-openaq')).toMatchObject({ input_count: 0 });
  await site.run('reconcile-serving');

  const day = { city: 'hanoi', parameter: 'pm25', day: new Date('2024-04-01') };
  const [first, second] = await keyspace.select(openAqServing, day);
  expect(first).toMatchObject({
    ...day,
    hour: day.day,
    value: (await site.rows(measurementsBronze, { hour: day.day }))[0].value,
  });
  await keyspace.upsert(openAqServing, [
    { ...first, value: -1 },
    { ...first, day: new Date('2020-01-01') },
  ]);
  await keyspace.delete(openAqServing, [second]);
  const { code, logs } = await site.try('reconcile-serving');
  expect([code, logs[1]]).toMatchObject([1, { missing_count: 1, different_count: 1, extra_count: 1 }]);
  await site.run('reconcile-serving', '--repair');

  await site.remove(measurementsBronze, { hour: { from: day.day } });
  await copy('cassandra-openaq');
  expect(await keyspace.select(openAqServing, day)).toEqual([]);
  await site.run('reconcile-serving');

  const wrong = new Site(site.settings);
  await wrong.importSimulated({ hours: 2 });
  expect((await wrong.try('cassandra-openaq')).error).toMatch(/copy of another warehouse's table/);
  await site.run('reconcile-serving');
});

it('a Cassandra that is away is one sentence', async () => {
  const site = new Site({ cassandra: { host: `127.0.0.1:${await freePort()}` } });
  expect((await site.try('cassandra-weather')).error).toMatch(/^Cassandra at .*ECONNREFUSED.*check that it is running/);
});
