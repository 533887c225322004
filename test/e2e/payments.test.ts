import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { ringMembers } from '../../jobs/payments/generate.ts';
import { setAsideRows } from '../../tables/ingest.ts';
import { tokenOf } from '../../tables/payment-tokens.ts';
import { graphVertices, paymentEvents, suspectedRings } from '../../tables/payments.ts';
import { riskFeatures, riskModelRegistry, riskModelRuns, riskScores } from '../../tables/payments-risk.ts';
import { SECRETS } from '../support/payments.ts';
import { hasTestData, needsTestData, Site, testData } from '../support/site.ts';

describe('simulated payments', () => {
  const site = new Site({}, SECRETS);
  beforeAll(async () => {
    await site.importText((await site.run('payments-generate', '--events', '5000', '--rings', '3')).stdout);
    await site.run('payments-build');
  });

  it('show their planted rings and no other', async () => {
    const rings = await site.rows(suspectedRings);
    const vertices = await site.rows(graphVertices, { kind: 'user' });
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

  it('keep their risk features through a run for some dates', async () => {
    const day = new Date(Date.now() - 5 * 86_400_000).toISOString().slice(0, 10);
    const { logs } = await site.copy().run('payments-risk-features', '--start-date', day, '--end-date', day);
    expect(logs[0]).toMatchObject({ inserted_count: 0, updated_count: 0, deleted_count: 0 });
    expect(logs[0].min_time.slice(0, 10)).toBe(day);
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
