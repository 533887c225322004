import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { messageFor } from '../api/payments/ingest.ts';
import { parseConfig } from '../config/load.ts';
import { generatePayments } from '../jobs/payments/generate.ts';
import { type OutgoingMessage, Publisher } from '../lakehouse/kafka/publisher.ts';
import { startCassandra, startKafka } from './brokers.ts';
import { AIS, type Benchmark, type Cost, comparisonTable, measureNode, queryNumber } from './measure.ts';
import { buildRelease, RELEASE } from './release.ts';

const MESSAGES = 1_000_000;
const EVENTS_A_SECOND = 1000;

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
      const release = await buildRelease();
      const kafka = await startKafka(join(folder, 'kafka'));
      const cassandra = usesCassandra ? await startCassandra(join(folder, 'cassandra')) : undefined;
      const servers = { kafka: { bootstrap_servers: kafka.ready[0] }, cassandra: { host: cassandra?.ready[0] } };
      const consume = async (ais: string, keyspace: string): Promise<Cost> => {
        const site = join(folder, keyspace);
        await mkdir(site);
        await writeFile(join(site, 'ais.yaml'), JSON.stringify({ ...servers, payments: { keyspace } }));
        const cost = await measureNode([ais, stream.job], site);
        const stored = await queryNumber(`SELECT count(*) FROM ${stream.table}`, site);
        if (stored !== MESSAGES) throw new Error(`${stream.table} has ${stored} rows, not ${MESSAGES}.`);
        return cost;
      };
      try {
        await publishAll(new Publisher(parseConfig(servers).kafka, {}), stream.topic, stream.messages(MESSAGES));
        // The servers are slow until their code is compiled.
        await consume(AIS, 'warm_up');
        const [theirs, ours] = [await consume(release, 'theirs'), await consume(AIS, 'ours')];
        return [
          `${MESSAGES} simulated messages, ${(MESSAGES / ours.seconds).toFixed(0)} a second with start-up; the servers share the cores`,
          comparisonTable([[stream.job, ours, theirs]], RELEASE),
        ].join('\n');
      } finally {
        await Promise.all([kafka.stop(), cassandra?.stop()]);
      }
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
