import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { checkFinite } from '../../jobs/air/forecast/model/model.ts';
import { sha256 } from '../../support/hash.ts';
import { hourlyPredictions } from '../../tables/curves.ts';
import { servingFeatures } from '../../tables/features.ts';
import { modelRegistry, modelRuns } from '../../tables/models.ts';
import { predictions, riskOf } from '../../tables/predictions.ts';
import { apiOf } from '../support/api.ts';
import { Site } from '../support/site.ts';

import { production, trainedWarehouse } from '../support/trained.ts';

const { trained, promoted, first, second, trainLogs } = await trainedWarehouse();

const artifact = async (site, file) => {
  const [run] = await site.rows(modelRuns, { model_run_id: first, horizon_hour: 12 });
  return join(site.folder, 'warehouse/artifacts/hanoi_pm25', run.feature_version, first, file);
};

describe('train', () => {
  it('records each horizon beside persistence, and promotes nothing', async () => {
    const runs = await trained.rows(modelRuns, { model_run_id: first });
    expect(runs).toHaveLength(3);
    for (const run of runs) expect(run.mae).toBeLessThan(run.persistence_mae);
    const metrics = { mae: expect.any(Number), rmse: expect.any(Number), mape: expect.any(Number) };
    expect(trainLogs[1]).toMatchObject({
      ...metrics,
      horizon: 12,
      train_metrics: metrics,
      validation_metrics: metrics,
      test_metrics: metrics,
      model_path: await artifact(trained, 'model.onnx'),
      data_kind: 'simulated',
      status: 'success',
    });
    expect(await production(trained)).toEqual([]);
  });

  it('saves the model once, with its description and feature importance', async () => {
    expect(readdirSync(await artifact(trained, '.'))).toEqual(['feature_importance.csv', 'model.json', 'model.onnx']);
    const [header, ...lines] = readFileSync(await artifact(trained, 'feature_importance.csv'), 'utf8')
      .trim()
      .split('\n');
    expect(header).toBe('feature,importance');
    expect(lines.reduce((sum, line) => sum + Number(line.split(',')[1]), 0)).toBeCloseTo(1, 3);
  });

  it('adds no row when run again, and makes a repeated run the latest', async () => {
    const site = trained.copy();
    await site.run('train');
    await site.run('promote', '--latest');
    const checksums = async (each) => (await each.rows(modelRuns)).map(({ artifact_sha256 }) => artifact_sha256);
    expect(await checksums(site)).toEqual(await checksums(trained));
    expect(await production(site)).toEqual([first, first, first]);
  });

  it('says what to do about no data, and about too little', async () => {
    expect((await trained.try('train', '--location', 'paris')).error).toMatch(
      /no rows in dataset .* for paris; run "ais import"/,
    );
    const site = new Site();
    await site.importSimulated({ hours: 200 });
    await site.run('build', '--up-to', 'training-dataset-gold');
    expect((await site.try('train')).error).toMatch(/import at least three weeks/);
  });
});

describe('promote and rollback', () => {
  it('leave one production model a horizon, in one commit each, and do nothing the second time', async () => {
    const site = trained.copy();
    await site.run('promote', '--model-run-id', first);
    const { logs } = await site.run('promote', '--latest', '--force', '--promoted-by', 'release-bot');
    expect(await production(site)).toEqual([second, second, second]);
    expect(logs.slice(0, 2)).toMatchObject([
      {
        promotion_action: 'promote',
        model_run_id: second,
        horizon_hour: 6,
        location_id: 'hanoi',
        old_status: null,
        new_status: 'production',
        promoted_by: 'release-bot',
      },
      { model_version: first, old_status: 'production', new_status: 'archived', status: 'success' },
    ]);
    await site.run('promote', '--latest');
    await site.run('rollback');
    await site.run('rollback');
    expect(await production(site)).toEqual([first, first, first]);
    expect(await site.rows(modelRegistry, { status: 'archived' })).toMatchObject(
      Array(3).fill({ effective_to: expect.any(Date) }),
    );
    expect((await site.warehouse.load(modelRegistry)).metadata.snapshots).toHaveLength(3);
  });

  it('roll back only the horizon that was promoted last', async () => {
    const site = promoted.copy();
    await site.run(
      'promote',
      '--model-run-id',
      second,
      '--force',
      '--location-id',
      'hanoi',
      '--horizon-hour',
      '12',
      '--status',
      'production',
    );
    expect(await production(site)).toEqual([first, second, first]);
    await site.run('rollback');
    expect(await production(site)).toEqual([first, first, first]);
  });

  it('roll back the other horizons after one was rolled back alone', async () => {
    const site = promoted.copy();
    await site.run('promote', '--latest', '--force');
    await site.run('rollback', '--horizon-hour', '6');
    expect(await production(site)).toEqual([first, second, second]);
    await site.run('rollback');
    expect(await production(site)).toEqual([first, first, first]);
  });

  it('leave one production model when they race', async () => {
    const site = trained.copy();
    await Promise.all([first, second, first, second].map((id) => site.run('promote', '--model-run-id', id, '--force')));
    const versions = await production(site);
    expect(versions).toEqual(Array(3).fill(versions[0]));
  });

  it('refuse a model that loses to persistence, unless forced, which is recorded', async () => {
    const site = trained.copy();
    await site.alter(modelRuns, (run) => run.horizon_hour === 24 && { mae: 99 });
    expect((await site.try('promote', '--latest')).error).toMatch(/at 24 h its MAE is 99.00 .*--force/);
    expect(await production(site)).toEqual([]);
    await site.run('promote', '--latest', '--force');
    expect(await site.rows(modelRegistry)).toMatchObject(Array(3).fill({ forced: true }));
  });

  it.each([
    [['promote'], 2, /either --model-run-id ID or --latest/],
    [['promote', '--model-run-id', 'nope'], 1, /no model run nope for hanoi/],
    [['rollback'], 1, /none to go back to/],
    [['rollback', '--location', 'paris'], 1, /no production model/],
  ])('refuse %j', async (args, code, message) => {
    const site = promoted.copy();
    expect(await site.try(...args)).toMatchObject({ code, error: expect.stringMatching(message) });
    expect(await production(site)).toEqual([first, first, first]);
  });

  it('never leave a horizon without a production model', async () => {
    const site = promoted.copy();
    expect((await site.try('promote', '--model-run-id', first, '--status', 'archived')).error).toMatch(
      /none would be left/,
    );
  });
});

describe('predict', () => {
  it('writes one row for the latest hour, however often it runs, and warns that it is old', async () => {
    const site = promoted.copy();
    const { logs, stdout } = await site.run('predict', '--dry-run', '0');
    const before = site.files();
    await site.run('predict');
    expect(site.files()).toEqual(before);
    const [row, ...others] = await site.rows(predictions);
    expect(others).toEqual([]);
    expect(row).toMatchObject({
      base_hour: new Date('2024-04-10'),
      model_version: first,
      model_status: 'production',
      risk_6h: riskOf(row.pm25_6h),
    });
    expect(logs).toMatchObject([
      { level: 'warn', event: 'old_features' },
      {
        input_count: 1,
        output_count: 1,
        base_hour: '2024-04-10T00:00:00Z',
        location_id: 'hanoi',
        model_version_24h: first,
        dry_run: false,
        status: 'success',
      },
    ]);
    expect(stdout).toContain('(simulated data)');
  });

  it('forecasts from a given hour, whatever its age', async () => {
    const site = promoted.copy();
    await site.run('predict', '--base-hour', '2024-04-01T07:00+07:00', '--max-feature-age-minutes', '180');
    expect(await site.rows(predictions)).toMatchObject([{ base_hour: new Date('2024-04-01') }]);
  });

  it('backfills a range with the rows that single hours give, each with its interval and falling probabilities', async () => {
    const site = promoted.copy();
    await site.run('predict', '--start-date', '2024-04-01', '--end-date', '2024-04-02');
    const rows = await site.rows(predictions);
    expect(rows).toHaveLength(48);
    for (const row of rows) {
      const rising = [row.pm25_12h_lower, row.pm25_12h, row.pm25_12h_upper];
      const falling = [1, row.probability_medium_12h, row.probability_high_12h, row.probability_very_high_12h, 0];
      expect([rising, falling]).toEqual([rising.toSorted((a, b) => a - b), falling.toSorted((a, b) => b - a)]);
    }
    expect((await site.run('predict', '--base-hour', '2024-04-02T12:00Z')).logs.at(-1).changed_count).toBe(0);
  });

  it('keeps a production forecast when its model, now in staging, forecasts that hour again', async () => {
    const site = promoted.copy();
    await site.run('predict');
    await site.run('promote', '--latest', '--force');
    await site.run('promote', '--model-run-id', first, '--status', 'staging');
    await site.run('predict', '--model-status', 'staging');
    expect(await site.rows(predictions)).toMatchObject([{ model_version: first, model_status: 'production' }]);
  });

  it('serves the other cities when one fails', async () => {
    const site = promoted.copy();
    expect(await site.try('predict', '--all-locations')).toMatchObject({
      code: 1,
      error: expect.stringContaining('failed for paris'),
    });
    expect(await site.rows(predictions)).toHaveLength(1);
  });

  const flipByte = (path) =>
    writeFileSync(
      path,
      readFileSync(path).map((byte, index) => (index === 50 ? byte ^ 1 : byte)),
    );
  it.each([
    [
      'a missing horizon',
      (site) => site.alter(modelRegistry, (row) => row.horizon_hour === 12 && { status: 'archived' }),
      [],
      /no production model for hanoi at 12 h/,
    ],
    [
      'features of another schema',
      (site) => site.alter(servingFeatures, () => ({ schema_hash: 'other' })),
      [],
      /Schema hash mismatch/,
    ],
    [
      'a model of another schema',
      (site) => site.alter(modelRegistry, (row) => row.horizon_hour === 24 && { feature_schema_hash: 'x' }),
      [],
      /mismatch/,
    ],
    ['a damaged model', async (site) => flipByte(await artifact(site, 'model.onnx')), [], /model.onnx is corrupt/],
    [
      'a damaged description',
      async (site) => flipByte(await artifact(site, 'model.json')),
      [],
      /model.json is corrupt/,
    ],
    [
      'a model of another input',
      async (site) => {
        const path = await artifact(site, 'model.json');
        const description = JSON.parse(readFileSync(path, 'utf8'));
        description.input_fingerprints.lag_6h += 0.01;
        writeFileSync(path, JSON.stringify(description));
        await site.alter(modelRegistry, () => ({ artifact_sha256: sha256(readFileSync(path)) }));
      },
      [],
      /another definition of the input lag_6h/,
    ],
    ['a missing model', async (site) => rmSync(await artifact(site, 'model.onnx')), [], /model.onnx is missing/],
    ['old features', () => {}, ['--max-feature-age-minutes', '180'], /features of hanoi are from 2024-04-10/],
    [
      'an hour without features',
      () => {},
      ['--base-hour', '2020-01-01T00:00Z'],
      /no serving features for hanoi at 2020/,
    ],
    ['another feature version', () => {}, ['--feature-version', 'v9'], /mismatch with v9/],
  ])('fails on %s and writes nothing', async (_, damage, flags, message) => {
    const site = promoted.copy();
    await damage(site);
    const before = site.files();
    expect(await site.try('predict', ...flags)).toMatchObject({ code: 1, error: expect.stringMatching(message) });
    expect(site.files()).toEqual(before);
  });

  it('writes nothing in a dry run', async () => {
    const site = promoted.copy();
    const before = site.files();
    expect((await site.run('predict', '--dry-run', '1')).logs.at(-1)).toMatchObject({ dry_run: true, output_count: 0 });
    expect(site.files()).toEqual(before);
  });

  it('is never negative, and never not a number', () => {
    expect(checkFinite(Float64Array.of(-5, 3))).toEqual(Float64Array.of(0, 3));
    expect(() => checkFinite(Float64Array.of(Number.NaN))).toThrow(/not a number/);
  });

  it('gives 72 hours that agree with the three horizons, and drivers that add up to the next day', async () => {
    const site = promoted.copy();
    await site.run('predict');
    const api = await apiOf(site);
    const [{ forecast }, { hours, drivers }] = [await api.forecast('latest'), await api.forecast('hourly')];
    expect([hours.length, (await site.rows(hourlyPredictions)).length]).toEqual([72, 72]);
    for (const lead of [6, 12, 24]) {
      const { pm25, pm25_lower, pm25_upper, probability } = forecast[`${lead}h`];
      expect(hours[lead - 1]).toMatchObject({ pm25, pm25_lower, pm25_upper, probability_alert: probability.high });
    }
    expect(hours.filter(({ pm25, pm25_lower, pm25_upper }) => !(pm25_lower < pm25 && pm25 < pm25_upper))).toEqual([]);
    const explained = Object.values(drivers.effects).reduce((sum, effect) => sum + effect, drivers.usual_pm25);
    expect(explained).toBeCloseTo(
      hours.slice(0, 24).reduce((sum, { pm25 }) => sum + pm25 / 24, 0),
      0,
    );
  });
});
