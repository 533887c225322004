import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { setAsideRows } from '../../tables/ingest.ts';
import { curatedPayments, dailySeries, graphVertices, paymentEvents, paymentsSilver } from '../../tables/payments.ts';
import { riskFeatures } from '../../tables/payments-risk.ts';
import { paymentsCsv, SECRETS } from '../support/payments.ts';
import { Site } from '../support/site.ts';

const inTimeOrder = async (site, table) => (await site.rows(table)).sort((a, b) => a.event_time - b.event_time);

describe('the batch layer', () => {
  it('buckets risk, joins dimensions, and never adds one currency to another', async () => {
    const site = new Site({ payments: { high_amounts: { VND: 2_000_000 } } }, SECRETS);
    const dimes = Array.from({ length: 12 }, (_, hour) => [hour, 'u1', 'm1', '0.1', 'USD', 'captured']);
    await site.importText(
      paymentsCsv(
        [...dimes, [13, 'u1', 'm1', 100, 'USD', 'failed'], [14, 'u1', 'm1', 100, 'vnd', 'failed']],
        ',currency,status',
      ),
    );
    await site.importText('merchant_id,category\nm1,books');
    await site.importText('user_id,segment\nu1,student');
    await site.run('build', '--up-to', 'payments-curated');
    expect((await inTimeOrder(site, paymentsSilver)).slice(11)).toMatchObject([
      {
        risk_bucket: 'risk_low',
        rolling_amt_10: '1.0000',
        rolling_amt_24h: '1.2000',
        merchant_category: 'books',
        user_segment: 'student',
      },
      { risk_bucket: 'risk_high' },
      { risk_bucket: 'risk_med', rolling_amt_10: '100.0000' },
    ]);
    const sums = (await site.rows(curatedPayments)).map(
      ({ currency, status, sum_amt }) => `${currency} ${status} ${Number(sum_amt)}`,
    );
    expect(sums).toEqual([
      'USD authorized 0',
      'USD captured 1.2',
      'USD failed 100',
      'USD refunded 0',
      'VND authorized 0',
      'VND captured 0',
      'VND failed 100',
      'VND refunded 0',
    ]);
  });

  it('takes an id that comes again after over 30 days for a new payment, in a full build too', async () => {
    const site = new Site({}, SECRETS);
    for (const day of ['01-01', '01-20', '03-01']) {
      await site.importText(`event_id,event_time,user_id,merchant_id,amount\ne1,2024-${day}T00:00Z,u1,m1,5`);
      await site.run('payments-silver');
    }
    expect(await site.rows(paymentsSilver)).toHaveLength(2);
    expect((await site.run('payments-silver', '--full-refresh')).logs[0]).toMatchObject({
      inserted_count: 0,
      deleted_count: 0,
    });
  });

  it("keeps a payment's last status, whatever the order of its events and builds", async () => {
    const site = new Site({}, SECRETS);
    const csv = (...lines) =>
      ['event_id,event_time,status,user_id,merchant_id,amount', ...lines.map((line) => `${line},u,m,5`)].join('\n');
    await site.importText(
      csv('a,2024-01-01T10:00Z,authorized', 'b,2024-01-02T11:00Z,failed', 'b,2024-01-02T10:00Z,authorized'),
    );
    await site.run('build', '--up-to', 'payments-curated');
    await site.importText(
      csv('a,2024-01-04T10:00Z,captured', 'c,2024-01-05T00:00Z,captured', 'c,2024-01-05T00:00Z,authorized'),
    );
    await site.run('payments-silver', '--start-date', '2024-01-04');
    expect(await site.rows(paymentsSilver)).toHaveLength(3);
    await site.run('payments-build');
    expect((await site.rows(riskFeatures))[0], 'scored as it was first seen').toMatchObject({
      event_id: 'a',
      event_time: new Date('2024-01-01T10:00Z'),
    });
    expect(await site.rows(paymentEvents)).toHaveLength(6);
    expect(await site.rows(paymentsSilver)).toMatchObject([
      { event_id: 'a', status: 'captured', rolling_amt_10: '10.0000' },
      { event_id: 'b', status: 'failed', rolling_amt_10: '5.0000' },
      { event_id: 'c', status: 'captured' },
    ]);
    expect(await site.rows(curatedPayments, { status: 'authorized', cnt: 1 })).toEqual([]);
  });

  it('does not take an unfinished day for a drop, even when a wrong clock has dated a payment tomorrow', async () => {
    const site = new Site({}, SECRETS);
    onTestFinished(() => vi.useRealTimers());
    vi.setSystemTime('2024-01-08T03:00Z');
    await site.importText(paymentsCsv(Array.from({ length: 7 * 24 + 3 }, (_, hour) => [hour, 'u', 'm', 10])));
    const [row] = await site.warehouse.read(paymentEvents);
    const later = (day) =>
      site.write(paymentEvents, [{ ...row, event_id: day, merchant_id: 'other', event_time: new Date(day) }]);
    const lastDay = async () => {
      await site.run('build', '--up-to', 'payments-daily-series');
      return (await site.rows(dailySeries, { merchant_id: 'm', dt: new Date('2024-01-08') }))[0];
    };
    await later('2024-01-10');
    expect(await lastDay()).toMatchObject({ sum_amt: '30.0000', z: null, is_anomaly: false });
    vi.setSystemTime('2024-01-09T01:00Z');
    await later('2024-01-09');
    expect(await lastDay()).toMatchObject({ is_day_over: true, is_anomaly: true });
  });

  it('builds its tables while Kafka is down, and then fails', async () => {
    const site = new Site({ kafka: { bootstrap_servers: '127.0.0.1:1', timeout_seconds: 0.1 } }, SECRETS);
    await site.importText(paymentsCsv([[0, 'u', 'm', 1]]));
    expect(await site.try('payments-build')).toMatchObject({ code: 1, error: expect.stringMatching(/Kafka at/) });
    expect(await site.rows(riskFeatures)).toHaveLength(1);
  });

  it("takes an import's key for that of events without a key check only when a user shows it", async () => {
    const site = new Site({}, SECRETS);
    await site.importText(paymentsCsv([[0, 'u', 'm', 1]]));
    rmSync(join(site.folder, 'warehouse/keys'), { recursive: true });
    const importAs = (key, user, ...flags) => {
      const copy = site.copy();
      copy.env.PAYMENTS_TOKEN_KEY = key;
      return copy.try('import', copy.file('p.csv', paymentsCsv([[1, user, 'm', 1]])), ...flags);
    };
    expect((await importAs('another', 'u')).error).toMatch(/may be stored under another key/);
    expect((await importAs(SECRETS.PAYMENTS_TOKEN_KEY, 'u')).code).toBe(0);
    expect((await importAs(SECRETS.PAYMENTS_TOKEN_KEY, 'new', '--same-token-key')).code).toBe(0);
  });

  it('sets a day against the seven before it, in which a day without sales is zero', async () => {
    const site = new Site({}, SECRETS);
    await site.importText(
      paymentsCsv(
        [
          [0, 7],
          [1, 14],
          [2, 7],
          [4, 7],
          [5, 7],
          [6, 7],
          [7, 70],
        ].map(([day, amount]) => [24 * day, 'u', 'm', amount]),
      ),
    );
    await site.run('build', '--up-to', 'payments-daily-series');
    const rows = await site.rows(dailySeries);
    expect([rows[1].z, rows.at(-1)]).toMatchObject([
      null,
      { ma7: 16, z: expect.closeTo(63 / Math.sqrt(98 / 6)), is_anomaly: true },
    ]);
  });

  it("finds the day on which a merchant's sales stop, once it is over", async () => {
    const site = new Site({}, SECRETS);
    const week = [0, 1, 2, 3, 4, 5, 6].map((day) => [24 * day, 'u', 'm', 1000 + day]);
    const stops = async (day) => {
      week.push([24 * day, 'u', 'other', 1]);
      await site.importText(paymentsCsv(week));
      await site.run('build', '--up-to', 'payments-daily-series');
      return site.rows(dailySeries, { merchant_id: 'm', dt: { from: new Date('2024-01-08') } });
    };
    expect(await stops(7)).toEqual([]);
    expect(await stops(8)).toMatchObject([{ sum_amt: '0.0000', is_anomaly: true }]);
  });

  it('makes no key of its own where the stream has stored events', async () => {
    const site = new Site({}, SECRETS);
    await site.importText(paymentsCsv([[0, 'u', 'm', 1]]));
    rmSync(join(site.folder, 'warehouse/keys'), { recursive: true });
    await expect(site.copy().importText(paymentsCsv([[0, 'u', 'm', 1]]))).rejects.toThrow(/under another key/);
  });

  it('keeps a user, a device and a merchant of one id apart', async () => {
    const site = new Site({}, SECRETS);
    await site.importText(
      paymentsCsv(
        [
          [0, 1, 2, 5, 3],
          [1, 2, 3, 5, 1],
        ],
        ',device_id',
      ),
    );
    await site.run('build', '--up-to', 'payments-graph');
    const vertices = await site.rows(graphVertices);
    expect(vertices).toMatchObject(Array(6).fill({ triangles: 1, degree: 2, pagerank: expect.closeTo(1 / 6, 7) }));
    expect(new Set(vertices.map(({ component }) => component)).size).toBe(2);
  });

  it('gives a payment only the earlier events and the chargebacks that were known', async () => {
    const site = new Site({}, SECRETS);
    const rows = [
      [0, 'u', 'm', 10, '2024-01-02T00:00Z'],
      [0, 'u', 'm', 10, ''],
      [23, 'u', 'm', 20, ''],
      [25, 'u', 'm', 10, ''],
    ];
    await site.importText(paymentsCsv(rows, ',chargeback_at'));
    await site.run('build', '--up-to', 'payments-risk-features');
    const counts = (await inTimeOrder(site, riskFeatures)).map((row) =>
      [row.user_events_30d, row.user_chargebacks].map((value) => Math.round(Math.expm1(value))),
    );
    expect(counts).toEqual([
      [0, 0],
      [0, 0],
      [2, 0],
      [3, 1],
    ]);
  });
});

describe('an import', () => {
  it('stores no raw id, not even of a row that it sets aside', async () => {
    const site = new Site({}, SECRETS);
    await site.importText(
      paymentsCsv(
        [
          [0, 'alice', 'm', 5, '4111'],
          [1, 'alice', 'm', -5, '4111'],
        ],
        ',card_number',
      ),
    );
    const stored = [await site.rows(paymentEvents), await site.rows(setAsideRows)];
    expect(stored).toMatchObject([[{ amount: '5.0000' }], [{ reason: 'negative' }]]);
    expect(JSON.stringify(stored)).not.toMatch(/alice|4111/);
  });

  it('makes a key when it has none, and refuses a second one', async () => {
    const site = new Site();
    const file = site.file('p.csv', paymentsCsv([[0, 'u', 'm', 5]]));
    expect((await site.run('import', file)).logs[0].event).toBe('token_key');
    site.env.PAYMENTS_TOKEN_KEY = 'another';
    expect((await site.try('import', file)).error).toMatch(/under another key/);
    site.env.PAYMENTS_TOKEN_KEY = readFileSync(join(site.folder, 'warehouse/keys/payments-token.key'), 'utf8');
    expect((await site.run('import', file)).logs.at(-1)).toMatchObject({ inserted_count: 0, updated_count: 0 });
  });
});
