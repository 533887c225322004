import { describe, expect, it } from 'vitest';
import { riskScores } from '../../tables/payments-risk.ts';
import { asReader, payment, paymentsCsv, SECRETS, signed } from '../support/payments.ts';
import { startAis } from '../support/process.ts';
import { Site } from '../support/site.ts';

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
