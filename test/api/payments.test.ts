import { describe, expect, it } from 'vitest';
import { baseApp } from '../../api/http.ts';
import { addIngestRoutes } from '../../api/payments/ingest.ts';
import { parseConfig } from '../../config/load.ts';
import { createLogger } from '../../support/log.ts';
import { riskScores } from '../../tables/payments-risk.ts';
import { asReader, payment, paymentsCsv, SECRETS, signed } from '../support/payments.ts';
import { startAis } from '../support/process.ts';
import { Site } from '../support/site.ts';

/** The routes, with a stand-in for Kafka. */
function ingest(payments = {}) {
  const log = createLogger({ write: () => {} });
  const [app, kafka] = [baseApp(log, false), { messages: [], isDown: false }];
  const publish = async (topic, messages) => {
    if (kafka.isDown) throw new Error('down');
    kafka.messages.push(...messages.map(({ key, value }) => ({ topic, key, ...JSON.parse(value) })));
  };
  addIngestRoutes(app, parseConfig({ payments }), log, {
    signingKeys: SECRETS.PAYMENTS_SIGNING_KEYS.split(','),
    tokenKey: 'k',
    publish,
  });
  return { kafka, post: (request, path = '/ingest') => app.request(path, request) };
}

describe('POST /ingest', () => {
  it('takes one event or a batch under either key, with exact amounts and no raw id', async () => {
    const { kafka, post } = ingest();
    expect(await (await post(signed('/ingest', payment({ device_id: 'alice', currency: 'vnd' })))).json()).toEqual({
      ok: true,
      accepted: 1,
    });
    await post(signed('/ingest', [payment({ amount: '99999999999.9999' }), payment()], { key: 'an-old-signing-key' }));
    expect(kafka.messages).toMatchObject([
      { topic: 'payments.events', key: 'e1', amount: '10.1', currency: 'VND' },
      { amount: '99999999999.9999', currency: 'USD' },
      {},
    ]);
    expect(JSON.stringify(kafka.messages)).not.toContain('alice');
    const [{ user_id, device_id }, again] = kafka.messages;
    expect([user_id === again.user_id, user_id === device_id]).toEqual([true, false]);
  });

  it.each([
    ['unsigned', () => ({ method: 'POST', body: JSON.stringify(payment()) }), 401, 'signature_missing'],
    ['signed with another key', () => signed('/ingest', payment(), { key: 'other' }), 401, 'signature_invalid'],
    [
      'changed after signing',
      () => ({ ...signed('/ingest', payment()), body: JSON.stringify(payment({ amount: 1 })) }),
      401,
      'signature_invalid',
    ],
    ['signed for another route', () => signed('/chargebacks', payment()), 401, 'signature_invalid'],
    ['signed long ago', () => signed('/ingest', payment(), { age: 302 }), 401, 'signature_expired'],
    ['signed in the future', () => signed('/ingest', payment(), { age: -302 }), 401, 'signature_expired'],
    [
      'of too many bytes',
      () => signed('/ingest', payment({ event_id: 'x'.repeat(1 << 20) })),
      413,
      'request_too_large',
    ],
    ['of too many events', () => signed('/ingest', Array(1001).fill(payment())), 413, 'batch_too_large'],
    ['that is cut', () => signed('/ingest', '{"event_id":'), 400, 'malformed_json'],
    ['that is empty', () => signed('/ingest', []), 400, 'malformed_json'],
    [
      'nested without end',
      () => signed('/ingest', `${'['.repeat(100_000)}${']'.repeat(100_000)}`),
      422,
      'invalid_event',
    ],
  ])('refuses a request %s, and stores nothing', async (_, request, status, error) => {
    const { kafka, post } = ingest();
    const response = await post(request());
    expect([response.status, (await response.json()).error, kafka.messages]).toEqual([status, error, []]);
  });

  it('names each bad field, and takes none of the batch', async () => {
    const { kafka, post } = ingest();
    const response = await post(
      signed('/ingest', [payment(), payment({ amount: -1, status: 'paid', ts_ms: 1_700_000_000, card: '4111' })]),
    );
    expect((await response.json()).errors.map(({ index, field }) => `${index} ${field}`)).toEqual([
      '1 ts_ms',
      '1 amount',
      '1 status',
      '1 card',
    ]);
    expect(kafka.messages).toEqual([]);
  });

  it('answers 503 while Kafka is down, takes the same request afterwards, and then refuses it as a replay', async () => {
    const { kafka, post } = ingest();
    const request = signed('/ingest', payment());
    kafka.isDown = true;
    expect((await post(request)).status).toBe(503);
    kafka.isDown = false;
    expect((await Promise.all([post(request), post(request)])).map(({ status }) => status).sort()).toEqual([200, 409]);
    expect(kafka.messages).toHaveLength(1);
  });

  it('limits the rate, and says when to come back', async () => {
    const { post } = ingest({ max_events_per_second: 1, max_batch_events: 60 });
    const send = (id) => post(signed('/ingest', Array(60).fill(payment({ event_id: id }))));
    expect((await send('a')).status).toBe(200);
    const { status, headers } = await send('b');
    expect([status, Number(headers.get('retry-after')) > 30]).toEqual([429, true]);
  });
});

describe('the read API', () => {
  it('needs a secret to start', async () => {
    expect(await new Site().try('payments-api', '--port', '0')).toMatchObject({
      code: 2,
      error: expect.stringMatching(/needs PAYMENTS_READ_TOKENS/),
    });
  });

  it('gives the failure rate of imported payments for any range, and their risk scores', async () => {
    const site = new Site({}, SECRETS);
    const statuses = ['failed', 'captured', 'captured', 'failed', 'captured', 'failed'];
    await site.importText(
      paymentsCsv(
        statuses.map((status, index) => [12 * index, 'u', 'm1', 5, status]),
        ',status',
      ),
    );
    await site.run('build', '--up-to', 'payments-curated');
    const score = (event_id, time, score) => ({
      event_id,
      event_time: new Date(time),
      score,
      model_version: 'v',
      in_sample: false,
      data_kind: 'simulated',
      spark_processed_at: new Date(),
    });
    await site.write(riskScores, [
      score('e1', '2024-01-01T12:00Z', 0.1),
      score('e2', '2024-01-02', 0.9),
      score('new', Date.now(), 0.8),
    ]);
    const { url } = await startAis(['payments-api', '--port', '0'], { env: site.env }).logged('listening');
    const get = async (path) => (await fetch(`${url}/api/v1/${path}`, asReader)).json();
    const counts = async (query) =>
      (await get(`merchants/m1/failure-rate?${query}`)).failure_rates
        .map(({ failed, total }) => `${failed}/${total}`)
        .join();
    const queries = [
      '',
      'from=2024-01-02',
      'to=2024-01-02',
      'from=2024-01-01T06:00Z&to=2024-01-03T06:00Z',
      'from=2024-01-02T06:00Z&to=2024-01-02T18:00Z',
      'from=2025-01-01',
    ];
    expect(await Promise.all(queries.map(counts))).toEqual(['3/6', '2/4', '1/3', '1/4', '1/1', '']);
    expect((await get('risk-scores?to=2024-01-02')).risk_scores).toMatchObject([
      { event_id: 'e2', merchant_id: 'm1', amount: '5.0000', is_high_risk: true },
      { event_id: 'e1', is_high_risk: false },
    ]);
    expect(await (await fetch(`${url}/metrics`)).text()).toMatch(/scored{risk="high"} 1\n.*scored{risk="low"} 0\n/);
  });

  it('answers only with a token: windows, anomalies and rings', async () => {
    const site = new Site({}, SECRETS);
    await site.importText(
      paymentsCsv(
        [10, 12, 11, 500].map((amount, day) => [24 * day, `u${day}`, 'm1', amount, 'd1']),
        ',device_id',
      ),
    );
    await site.run('build');
    const { url } = await startAis(['payments-api', '--port', '0'], { env: site.env }).logged('listening');
    const get = async (path) => (await fetch(`${url}/api/v1/${path}`, asReader)).json();
    for (const headers of [{}, { authorization: 'Bearer wrong' }])
      expect((await fetch(`${url}/api/v1/rings`, { headers })).status).toBe(401);
    expect([(await fetch(`${url}/metrics`)).status, (await fetch(`${url}/api/metrics`)).ok]).toEqual([200, false]);
    expect(await get('rings')).toMatchObject({ rings: [{ user_count: 4, device_count: 1 }] });
    expect(await get('anomalies?to=2024-01-10')).toMatchObject({
      anomalies: [{ dt: '2024-01-04', sum_amt: '500.0000', currency: 'XXX' }],
    });
    expect(await get('merchants/m1/windows?to=2024-01-02T07:30%2B07:00&limit=4')).toMatchObject({
      windows: Array(4).fill({ cnt: 1, sum_amount: '12.0000' }),
      truncated: true,
    });
    expect(await get('merchants/m1/windows?from=2020-01-01')).toMatchObject({ error: 'invalid_range' });
    expect((await fetch(`${url}/ingest`, signed('/ingest', payment()))).status).toBe(503);
  });
});
