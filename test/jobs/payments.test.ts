import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { ringMembers } from '../../jobs/payments/generate.ts';
import { setAsideRows } from '../../tables/ingest.ts';
import { tokenOf } from '../../tables/payment-tokens.ts';
import {
  curatedPayments,
  dailySeries,
  graphVertices,
  paymentEvents,
  paymentsSilver,
  suspectedRings,
} from '../../tables/payments.ts';
import { riskFeatures, riskModelRegistry, riskModelRuns, riskScores } from '../../tables/payments-risk.ts';
import { paymentsCsv, SECRETS } from '../support/payments.ts';
import { hasTestData, needsTestData, Site, testData } from '../support/site.ts';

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

describe('simulated payments', () => {
  const site = new Site({}, SECRETS);
  beforeAll(async () => {
    await site.importText((await site.run('payments-generate', '--events', '5000', '--rings', '3')).stdout);
    await site.run('payments-build');
  });

  it('show their planted rings and no other', async () => {
    const [rings, vertices] = [await site.rows(suspectedRings), await site.rows(graphVertices, { kind: 'user' })];
    const found = rings.map(({ ring_id }) =>
      vertices
        .filter(({ device_group }) => device_group === ring_id)
        .map(({ id }) => id)
        .sort(),
    );
    const planted = [0, 1, 2].map((ring) =>
      ringMembers(ring)
        .map((id) => `user:${tokenOf(SECRETS.PAYMENTS_TOKEN_KEY, 'user', id)}`)
        .sort(),
    );
    expect(found.sort()).toEqual(planted.sort());
    expect(rings[0].data_kind).toBe('simulated');
  });

  it('train a risk model that is promoted, scores, and rolls back', async () => {
    expect((await site.try('payments-risk-score')).error).toMatch(/no production risk model/);
    await site.run('payments-risk-train');
    const runs = await site.rows(riskModelRuns);
    for (const { model_version } of runs)
      await site.run('payments-risk-promote', '--model-run-id', model_version, '--force');
    await site.run('payments-risk-promote', '--rollback');
    expect(await site.rows(riskModelRegistry)).toMatchObject([
      { model_type: 'boosting', status: 'production' },
      { model_type: 'logistic', status: 'archived' },
    ]);
    await site.run('payments-risk-score');
    const oldest = (await site.rows(riskScores)).reduce((a, b) => (a.event_time < b.event_time ? a : b));
    await site.remove(riskScores, { event_id: oldest.event_id });
    await site.run('payments-risk-score');
    const scores = (await site.rows(riskScores)).map(({ score }) => score);
    expect([scores.length, Math.min(...scores) >= 0, Math.max(...scores) <= 1]).toEqual([
      (await site.rows(riskFeatures)).length,
      true,
      true,
    ]);
    await site.alter(riskModelRuns, () => ({ baseline_auc: 1 }));
    expect((await site.try('payments-risk-promote')).error).toMatch(/that of one rule is 1.000; use --force/);
  });
});

describe.skipIf(!hasTestData)(`CloudWalk's sample${needsTestData}`, () => {
  it('has its known sum and components, and the models beat one rule on its later part', async () => {
    const site = new Site({}, SECRETS);
    await site.run('import', join(testData, 'data/payments/transactional-sample.csv'));
    await site.run('build');
    expect(
      await site.query('SELECT count(*) AS n, sum(amount)::STRING AS total FROM ais.payments.events_bronze'),
    ).toEqual([{ n: 3199, total: '2456233.4800' }]);
    const sizes = 'SELECT count(*) AS size FROM payments.graph_vertices GROUP BY component';
    expect(
      await site.query(`SELECT sum(size) AS vertices, count(*) AS components, max(size) AS largest FROM (${sizes})`),
    ).toEqual([{ vertices: 6456, components: 1728, largest: 121 }]);
    await site.run('payments-risk-train');
    const runs = await site.rows(riskModelRuns);
    expect(
      runs.map(
        (run) => run.auc > run.baseline_auc + 0.1 && run.average_precision > run.baseline_average_precision + 0.2,
      ),
    ).toEqual([true, true]);
  });

  it('has its 152 rows of 31 November set aside', async () => {
    const site = new Site({}, SECRETS);
    await site.run('import', join(testData, 'data/payments/transactional-sample.bad-dates.csv'));
    expect(await site.rows(setAsideRows)).toMatchObject(
      Array(152).fill({ reason: 'unreadable_time', detail: expect.stringContaining('2019-11-31') }),
    );
    expect(await site.rows(paymentEvents)).toHaveLength(3047);
  });
});
