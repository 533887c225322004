import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { expect, it, onTestFinished } from 'vitest';
import { messageFor } from '../../api/payments/ingest.ts';
import { freePort } from '../../bench/brokers.ts';
import { seededRandom } from '../../ml/random.ts';
import { deadLetters } from '../../tables/ingest.ts';
import {
  chargebacks,
  graphEdges,
  graphVertices,
  merchantTotals,
  paymentEvents,
  paymentsSilver,
} from '../../tables/payments.ts';
import { asReader, payment, paymentsCsv, SECRETS, signed } from '../support/payments.ts';
import { startAis } from '../support/process.ts';
import { Site } from '../support/site.ts';
import { killRepeatedly, publish } from './support/kafka.ts';
import { disorderedEvents, expectExactAggregates, streamSite } from './support/payment-stream.ts';
import { python, services } from './support/services.ts';

const TOPIC = 'payments.events';
const byId = ({ event_id }) => event_id;

it.each([
  ['duckdb', 2],
  ['spark', 0],
])(
  'on %s, with %i kills, duplicates, disorder and late events give the windows of a recomputation',
  async (engine, kills) => {
    const site = streamSite(engine, { batch_messages: 500 });
    const arrivals = disorderedEvents(4000);
    const part = (round) =>
      publish(
        site,
        TOPIC,
        arrivals.slice(round * 2200, (round + 1) * 2200).map(({ event }) => event),
        byId,
      );
    await killRepeatedly(site, ['payments-stream'], kills, part);
    for (let round = kills; round < 2; round++) await part(round).then(() => site.run('payments-stream'));
    await site.run('payments-stream');
    await expectExactAggregates(site, arrivals);
  },
);

it('a signed event goes through Kafka and Cassandra to a reader, and a refused one leaves nothing', async () => {
  const site = streamSite('duckdb');
  const { url } = await startAis(['payments-api', '--port', '0'], { env: site.env }).logged('listening');
  const send = async (path, request) => (await fetch(url + path, request)).status;
  const request = signed('/ingest', [
    payment({ metadata: { channel: 'pos' } }),
    payment({ event_id: 'e2', status: 'failed' }),
  ]);
  const statuses = [
    await send('/ingest', request),
    await send('/ingest', request),
    await send('/ingest', signed('/ingest', payment({ event_id: 'forged' }), { key: 'other' })),
    await send('/ingest', signed('/ingest', payment({ event_id: 'big', user_id: 'x'.repeat(1 << 20) }))),
    await send('/chargebacks', signed('/chargebacks', { event_id: 'e1', reported_ms: Date.UTC(2024, 0) })),
  ];
  expect(statuses).toEqual([200, 409, 401, 413, 200]);
  await publish(site, TOPIC, [payment({ event_id: 'direct', amount: -1 })]);
  await site.run('payments-stream');
  await site.run('payments-chargebacks');
  await send('/chargebacks', signed('/chargebacks', { event_id: 'e1' }));
  await site.run('payments-chargebacks', '--engine', 'spark');
  expect(await site.rows(paymentEvents)).toMatchObject([
    { event_id: 'e1', amount: '10.1000', metadata: '{"channel":"pos"}' },
    { event_id: 'e2' },
  ]);
  expect([await site.rows(deadLetters), await site.rows(chargebacks)]).toMatchObject([
    [{ reason: 'amount is not a number of zero or more' }],
    [{ event_id: 'e1', reported_at: new Date('2024-01-01') }],
  ]);
  const get = async (path) => (await fetch(`${url}/api/v1/merchants/m1/${path}`, asReader)).json();
  expect(await get('windows')).toMatchObject({ windows: Array(10).fill({ cnt: 1, sum_amount: '10.1000' }) });
  expect(await get('failure-rate')).toMatchObject({ failure_rates: [{ total: 2, failure_rate: 0.5 }] });
  expect(await send('/readyz')).toBe(200);
});

it.each(['duckdb', 'spark'])('on %s, a later status is kept, and its payment is counted once', async (engine) => {
  const site = streamSite(engine);
  const event = (event_id, status, minute) => payment({ event_id, status, ts_ms: Date.UTC(2024, 0, 1, 0, minute) });
  for (const batch of [
    [event('a', 'authorized', 0), event('b', 'authorized', 0), event('b', 'captured', 0), event('c', 'captured', 5)],
    [event('a', 'failed', 3), event('a', 'failed', 3), event('c', 'failed', 1)],
  ]) {
    await publish(site, TOPIC, batch, byId);
    await site.run('payments-stream');
  }
  expect(await site.rows(paymentEvents)).toHaveLength(6);
  expect(await site.rows(merchantTotals)).toMatchObject([{ total: 3, failed: 1 }]);
  await site.run('payments-silver', '--engine', 'duckdb');
  expect((await site.rows(paymentsSilver)).map(({ status }) => status)).toEqual(['failed', 'captured', 'captured']);
});

it("the stream records the API's key, so that neither an import nor a message under another splits the users", async () => {
  const site = streamSite('duckdb');
  const send = async (key, event_id) => {
    await publish(site, TOPIC, [messageFor(payment({ event_id }), key, Date.now()).value]);
    await site.run('payments-stream');
  };
  await send(SECRETS.PAYMENTS_TOKEN_KEY, 'e1');
  const file = site.file('p.csv', paymentsCsv([[0, 'bob', 'm', 1]]));
  site.env.PAYMENTS_TOKEN_KEY = 'another key of some length';
  expect((await site.try('import', file)).error).toMatch(/stored under another key/);
  await send(site.env.PAYMENTS_TOKEN_KEY, 'e2');
  expect(await site.rows(deadLetters)).toMatchObject([{ reason: expect.stringMatching(/another PAYMENTS_TOKEN_KEY/) }]);
  site.env.PAYMENTS_TOKEN_KEY = SECRETS.PAYMENTS_TOKEN_KEY;
  await site.run('import', file);
  await startAis(['payments-api', '--port', '0'], { env: site.env }).logged('listening');
});

it("the API exports the stream's batch time, and a write that timed out in Cassandra", async () => {
  const site = streamSite('duckdb');
  await publish(site, TOPIC, [payment()]);
  await site.run('payments-stream');
  // Passes everything on to the real Cassandra, but for the frames of a batch of writes.
  const BATCH = 0x0d;
  const [host, port] = services.cassandra.split(':');
  const proxy = createServer((client) => {
    const server = connect(Number(port), host);
    server.pipe(client);
    client.on('data', (bytes) => bytes[4] === BATCH || server.write(bytes)).on('close', () => server.destroy());
    for (const socket of [client, server]) socket.on('error', () => {});
  }).listen(0, '127.0.0.1');
  await once(proxy, 'listening');
  onTestFinished(() => void proxy.close());
  const slow = site.copy({ cassandra: { host: `127.0.0.1:${proxy.address().port}`, timeout_seconds: 1 } });
  await publish(slow, TOPIC, [payment({ event_id: 'e2' })]);
  expect((await slow.try('payments-stream')).error).toMatch(/^Cassandra at .*did not reply/);
  const { url } = await startAis(['payments-api', '--port', '0'], { env: { ...SECRETS, ...slow.env } }).logged(
    'listening',
  );
  const metrics = await (await fetch(`${url}/metrics`)).text();
  expect(metrics).toContain('ais_cassandra_timeouts_total{client="stream"} 1');
  expect(Number(/^ais_payments_batch_seconds (.+)/m.exec(metrics)[1])).toBeGreaterThan(0);
});

it('without its Kafka the API answers 503, and stays in service for its readers', async () => {
  const site = new Site(
    { kafka: { bootstrap_servers: `127.0.0.1:${await freePort()}` }, payments: { publish_seconds: 0.5 } },
    SECRETS,
  );
  const { url } = await startAis(['payments-api', '--port', '0'], { env: site.env }).logged('listening');
  const responses = await Promise.all([
    fetch(`${url}/ingest`, signed('/ingest', payment())),
    fetch(`${url}/readyz`),
    fetch(`${url}/healthz`),
  ]);
  expect(responses.map(({ status }) => status)).toEqual([503, 200, 200]);
  expect(await responses[1].json()).toMatchObject({ kafka_available: false });
});

it("components, PageRank and triangles are networkx's, on a graph with triangles and a long chain", async () => {
  const random = seededRandom(4);
  const pick = () => `v:${Math.floor(60 * random() ** 2)}`;
  const chain = Array.from({ length: 300 }, (_, index) => `c:${(index * 7919) % 1000}`);
  const pairs = [
    ...Array.from({ length: 300 }, () => [pick(), pick()]),
    ...chain.slice(1).map((id, index) => [id, chain[index]]),
  ];
  const edges = [...new Map(pairs.filter(([a, b]) => a !== b).map((pair) => [pair.sort().join(), pair])).values()];
  const site = new Site();
  await site.write(
    graphEdges,
    edges.map(([src, dst]) => ({ src, dst, event_count: 1, data_kind: 'simulated', spark_processed_at: new Date() })),
  );
  expect((await site.run('payments-graph')).logs[0].triangle_count).toBeGreaterThan(100);
  const [theirs] = await python([['graph', edges]]);
  const ours = await site.rows(graphVertices);
  expect(ours).toHaveLength(Object.keys(theirs.pagerank).length);
  expect(ours).toMatchObject(
    ours.map(({ id }) => ({
      component: theirs.component[id],
      triangles: theirs.triangles[id],
      pagerank: expect.closeTo(theirs.pagerank[id], 8),
    })),
  );
});
