import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { messageFor } from '../api/payments/ingest.ts';
import { parseConfig } from '../config/load.ts';
import { generatePayments } from '../jobs/payments/generate.ts';
import { type OutgoingMessage, Publisher } from '../lakehouse/kafka/publisher.ts';
import { textTable } from '../support/text.ts';
import { startCassandra, startKafka } from './brokers.ts';
import { AIS, type Benchmark, measureNode, measureScript, queryNumber } from './measure.ts';

const SIZES = [300_000, 3_000_000];
const EVENTS_A_SECOND = 1000;

/** kafkajs alone, doing nothing with the messages. */
const BASELINE = `
  import kafkajs from 'kafkajs';
  const [broker, topic, total] = process.argv.slice(1);
  const consumer = new kafkajs.Kafka({ brokers: [broker], logLevel: 0 }).consumer({ groupId: 'bare-' + topic });
  await consumer.connect();
  await consumer.subscribe({ topic, fromBeginning: true });
  let left = Number(total);
  await consumer.run({ eachBatch: async ({ batch }) => (left -= batch.messages.length) > 0 || process.exit() });`;

interface Stream {
  readonly job: string;
  readonly topic: string;
  readonly table: string;
  messages(count: number): Iterable<OutgoingMessage>;
}

const readings: Stream = {
  job: 'openaq-bronze',
  topic: 'openaq-hourly',
  table: 'air_quality.openaq_hourly_bronze',
  *messages(count) {
    const same = { location_id: 'hanoi', parameter: 'pm25', source: 'bench', unit: 'ug/m3', data_kind: 'simulated' };
    for (let index = 0; index < count; index++) {
      const station_id = `s${index % 500}`;
      const hour = new Date(Date.UTC(2024, 0, 1, Math.floor(index / 500)));
      yield { key: station_id, value: JSON.stringify({ ...same, station_id, hour, value: (index % 997) / 10 }) };
    }
  },
};

const payments: Stream = {
  job: 'payments-stream',
  topic: 'payments.events',
  table: 'payments.events_bronze',
  *messages(events) {
    const from = new Date('2024-06-01');
    const to = new Date(Number(from) + (1000 * events) / EVENTS_A_SECOND);
    for (const { event } of generatePayments({ events, from, to, seed: 1, rings: 5 }))
      yield messageFor(event, 'only-for-benchmarks', event.ts_ms);
  },
};

function benchmarkOf(name: string, stream: Stream, usesCassandra: boolean): Benchmark {
  return {
    name,
    async run(folder) {
      const kafka = await startKafka(join(folder, 'kafka'));
      const cassandra = usesCassandra ? await startCassandra(join(folder, 'cassandra')) : undefined;
      const rows: string[][] = [];
      try {
        for (const size of SIZES) {
          const site = join(folder, String(size));
          const config = {
            kafka: { bootstrap_servers: kafka.ready[0], topic_prefix: `${size}.` },
            cassandra: { host: cassandra?.ready[0] },
            payments: { keyspace: `payments_${size}` },
          };
          await mkdir(site);
          await writeFile(join(site, 'ais.yaml'), JSON.stringify(config));
          await publishAll(new Publisher(parseConfig(config).kafka, {}), stream.topic, stream.messages(size));
          const bare = await measureScript(BASELINE, [kafka.ready[0] ?? '', `${size}.${stream.topic}`, String(size)]);
          const { seconds, megabytes } = await measureNode([AIS, stream.job], site);
          const stored = await queryNumber(`SELECT count(*) FROM ${stream.table}`, site);
          if (stored !== size) throw new Error(`${stream.table} has ${stored} rows, not ${size}.`);
          const whole = [size, size / seconds, size / bare.seconds, megabytes].map((value) => value.toFixed(0));
          rows.push([...whole, (bare.seconds / seconds).toFixed(2)]);
        }
      } finally {
        await Promise.all([kafka.stop(), cassandra?.stop()]);
      }
      const table = textTable(['messages', 'a second', 'bare kafkajs', 'peak MB', 'x bare'], rows);
      return `"ais ${stream.job}" on simulated messages, start-up included, with the servers on the same cores\n${table}`;
    },
  };
}

async function publishAll(publisher: Publisher, topic: string, messages: Iterable<OutgoingMessage>): Promise<void> {
  const batch: OutgoingMessage[] = [];
  for (const message of messages) if (batch.push(message) === 20_000) await publisher.send(topic, batch.splice(0));
  await publisher.send(topic, batch).finally(() => publisher.close());
}

export const bronzeStream = benchmarkOf('bronze-stream', readings, false);
export const paymentsStream = benchmarkOf('payments-stream', payments, true);
