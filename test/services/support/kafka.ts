import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { Publisher } from '../../../lakehouse/kafka/publisher.ts';
import { seededRandom } from '../../../ml/random.ts';
import { startAis } from '../../support/process.ts';
import { services } from './services.ts';

/** Settings for topics of a test's own. */
export const ownTopics = (more = {}) => ({
  bootstrap_servers: services.kafka,
  topic_prefix: `${randomUUID()}.`,
  trigger_seconds: 0,
  ...more,
});
export const ownKeyspace = () => `test_${randomUUID().slice(0, 8)}`;

/** A value that is not text is sent as JSON. */
export async function publish(site, topic, values, keyOf = (_, index) => String(index)) {
  const publisher = new Publisher(site.config.kafka, site.env);
  const messages = values.map((value, index) => ({
    key: keyOf(value, index),
    value: typeof value === 'string' ? value : JSON.stringify(value),
  }));
  await publisher.send(topic, messages).finally(() => publisher.close());
}

export const readings = (from, to) =>
  Array.from({ length: to - from }, (_, index) => ({
    location_id: 'hanoi',
    parameter: 'pm25',
    source: 'test',
    unit: 'ug/m3',
    data_kind: 'simulated',
    hour: new Date(Date.UTC(2024, 0, 1, Math.floor((from + index) / 100))),
    station_id: `s${(from + index) % 100}`,
    value: from + index,
  }));

/** `feed` publishes a part before each start, and `feedAgain` one after the first batch. The kill comes at a seeded moment of the next. */
export async function killRepeatedly(site, args, kills, feed, feedAgain = async () => {}) {
  const random = seededRandom(kills);
  for (let round = 0; round < kills; round++) {
    await feed(round);
    const consumer = startAis([...args, '--follow'], { env: site.env });
    const { duration_ms } = await consumer.logged('batch');
    await feedAgain();
    await sleep(random() * duration_ms);
    consumer.child.kill('SIGKILL');
    await consumer.exited;
  }
}

export async function expectEachReadingOnce(site, count) {
  const sql =
    'SELECT count(*) AS rows, count(DISTINCT value) AS values, sum(value) AS total FROM air_quality.openaq_hourly_bronze';
  expect(await site.query(sql)).toEqual([{ rows: count, values: count, total: (count * (count - 1)) / 2 }]);
}
