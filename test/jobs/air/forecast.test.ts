import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { forecastWith } from '../../../jobs/air/forecast/model.ts';
import { loadModel } from '../../../jobs/framework/models/artifacts.ts';
import { forestOp } from '../../../ml/onnx/forest.ts';
import { DOUBLE, Graph, INPUT } from '../../../ml/onnx/graph.ts';
import { measurementsBronze } from '../../../tables/air-quality.ts';
import { servingFeatures, trainingDataset } from '../../../tables/features.ts';
import { modelRegistry, modelRuns } from '../../../tables/models.ts';
import { forecastScores, predictions, riskOf } from '../../../tables/predictions.ts';
import { hanoi, hourlyCsv, paris, Site } from '../../support/site.ts';

const trained = new Site({ locations: [hanoi, paris] });
let first;
let second;
let trainLogs;
beforeAll(async () => {
  await trained.importSimulated({ hours: 3000 });
  await trained.run('build');
  trainLogs = (await trained.run('train')).logs;
  first = trainLogs[0].model_run_id;
  second = (await trained.run('train', '--seed', '7')).logs[0].model_run_id;
});

const production = async (site) =>
  (await site.rows(modelRegistry, { status: 'production' }))
    .sort((a, b) => a.horizon_hour - b.horizon_hour)
    .map((row) => row.model_version);
const artifact = async (site, file) => {
  const [run] = await site.rows(modelRuns, { model_run_id: first, horizon_hour: 12 });
  return join(site.folder, 'warehouse/artifacts/hanoi_pm25', run.feature_version, first, 'horizon=12', file);
};

async function promoted() {
  const site = trained.copy();
  await site.run('promote', '--model-run-id', first);
  return site;
}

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

  it('saves the model with its description and feature importance', async () => {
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

  it('catches the dataset up with the hourly cycles, which leave it behind, unless it was cut by hand', async () => {
    const site = await promoted();
    const newest = async () => (await site.query(`SELECT max(hour) AS hour FROM ais.${trainingDataset.name}`))[0].hour;
    const before = await newest();
    await site.importText(hourlyCsv('2024-04-10', 'pm25', [[6, 40]]), '--data-kind', 'simulated');
    const { logs } = await site.try('run', '--location', 'hanoi');
    expect(logs.find(({ event }) => event === 'forecast').base_hour).toBe('2024-04-10T06:00:00Z');
    expect(await newest()).toBe(before);
    await site.run('train');
    expect(await newest()).toBe('2024-04-10T00:00:00Z');
    expect((await site.try('train', '--location', 'paris', '--dry-run')).logs[0].event).toBe('old_dataset');
    await site.run('training-dataset-gold', '--end-date', '2023-12-12');
    expect((await site.try('train')).error).toMatch(/import at least three weeks/);
    expect(await newest()).toBe('2024-04-10T00:00:00Z');
    await site.run('build', '--hourly');
    expect((await site.run('train', '--dry-run')).logs[0].event).toBe('model_trained');
  });

  it('is not repeated every hour for a first model that the gate refuses, but after a week of new hours', async () => {
    const site = trained.copy();
    await site.alter(modelRuns, () => ({ mae: 99 }));
    const cycleTrains = async (hours) => {
      const rows = Array.from({ length: hours }, (_, hour) => [hour + 1, 40 + (hour % 7)]);
      await site.importText(hourlyCsv('2024-04-10', 'pm25', rows), '--data-kind', 'simulated');
      const { logs } = await site.try('run', '--location', 'hanoi');
      return logs.some(({ event }) => event === 'model_trained');
    };
    expect(await cycleTrains(1)).toBe(false);
    expect(await site.rows(modelRuns)).toHaveLength(6);
    expect(await cycleTrains(200)).toBe(true);
  });

  it('says what to do about no data, and about too little', async () => {
    expect((await trained.try('train', '--location', 'paris')).error).toMatch(
      /no rows in dataset .* for paris; run "ais import"/,
    );
    const site = new Site();
    await site.importSimulated({ hours: 200 });
    await site.run('build');
    expect((await site.try('train')).error).toMatch(/import at least three weeks/);
  });
});

describe('promote and rollback', () => {
  it('leave one production model a horizon, in one commit each, and do nothing the second time', async () => {
    const site = await promoted();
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
    const site = await promoted();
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
    const site = await promoted();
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

  it('refuse a model that loses to the production one on hours that neither trained on', async () => {
    const site = await promoted();
    // A model of dirty air that is judged on its own data beats the baselines, but not on the hours that follow.
    await site.alter(trainingDataset, (row) => ({ pm25_next_6h: row.pm25_next_6h && 3 * row.pm25_next_6h }));
    await site.run('train');
    expect((await site.try('promote', '--latest')).error).toMatch(
      /at 6 h its MAE is [\d.]+ and that of the production model is [\d.]+, on the \d+ hours that neither/,
    );
    expect(await production(site)).toEqual([first, first, first]);
    expect((await site.run('models')).stdout).toMatch(new RegExp(`${first} +6 h +production`));
  });

  it.each([
    [['promote'], 2, /either --model-run-id ID or --latest/],
    [['promote', '--model-run-id', 'nope'], 1, /no model run nope for hanoi/],
    [['rollback'], 1, /none to go back to/],
    [['rollback', '--location', 'paris'], 1, /no production model/],
  ])('refuse %j', async (args, code, message) => {
    const site = await promoted();
    expect(await site.try(...args)).toMatchObject({ code, error: expect.stringMatching(message) });
    expect(await production(site)).toEqual([first, first, first]);
  });

  it('refuse a change after which the models could not forecast, even by force', async () => {
    const site = await promoted();
    const core = ['--feature-set-name', 'hanoi_pm25_core_v1'];
    await site.run('training-dataset-gold', ...core);
    await site.run('train', ...core);
    const expectRefused = async (args, cause) => {
      const before = await production(site);
      expect(await site.try(...args)).toMatchObject({ code: 1, error: expect.stringMatching(cause) });
      expect(await production(site)).toEqual(before);
    };
    const promote = ['promote', '--latest', '--force'];
    await expectRefused([...promote, '--horizon-hour', '12'], /could then not forecast.*mismatch/);
    await expectRefused(promote, /no serving features of version hanoi_pm25_core_v1/);
    await site.run('serving-features-gold', ...core);
    site.env.FEATURE_VERSION = 'v9';
    await expectRefused([...promote, '--feature-version', 'hanoi_pm25_core_v1'], /mismatch with v9/);
    site.env.FEATURE_VERSION = 'hanoi_pm25_core_v1';
    await site.run(...promote);
    await expectRefused(['rollback'], /mismatch with hanoi_pm25_core_v1/);
    // What the pods of a default config have.
    Object.assign(site.env, { FEATURE_VERSION: 'pm25_v2', FEATURE_SET_NAME: 'pm25_v2' });
    await expectRefused(['rollback', '--horizon-hour', '6'], /mismatch/);

    await site.importText(hourlyCsv('2024-04-10', 'pm25', [[1, 40]]), '--data-kind', 'simulated');
    for (const args of [['build', '--hourly'], ['predict']]) await site.run(...args);
    expect(await site.rows(predictions)).toMatchObject([
      { feature_version: 'hanoi_pm25_core_v1', base_hour: new Date('2024-04-10T01:00Z') },
    ]);
  });

  it('never leave a horizon without a production model', async () => {
    const site = await promoted();
    expect((await site.try('promote', '--model-run-id', first, '--status', 'archived')).error).toMatch(
      /none would be left/,
    );
  });
});

describe('predict', () => {
  it('writes one row for the latest hour, however often it runs, and warns that it is old', async () => {
    const site = await promoted();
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
    const site = await promoted();
    await site.run('predict', '--base-hour', '2024-04-01T07:00+07:00', '--max-feature-age-minutes', '180');
    expect(await site.rows(predictions)).toMatchObject([{ base_hour: new Date('2024-04-01') }]);
  });

  it('backfills a range with the rows that single hours give, each with its interval and falling probabilities', async () => {
    const site = await promoted();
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

  it('works with the core feature set, and follows the version that is in production', async () => {
    const site = trained.copy();
    const set = ['--feature-set-name', 'hanoi_pm25_core_v1'];
    for (const args of [
      ['build', ...set],
      ['train', ...set, '--dataset-version', 'hanoi_pm25_v1'],
      ['promote', '--latest', '--force'],
      ['predict'],
    ])
      await site.run(...args);
    expect(await site.rows(predictions)).toMatchObject([{ feature_version: 'hanoi_pm25_core_v1' }]);
  });

  it('serves the restored model again after a rollback', async () => {
    const site = await promoted();
    for (const args of [['predict'], ['promote', '--latest', '--force'], ['predict'], ['rollback'], ['predict']])
      await site.run(...args);
    expect(await site.rows(predictions, { model_status: 'production' })).toMatchObject([{ model_version: first }]);
    expect(await site.rows(predictions, { model_status: 'superseded' })).toMatchObject([{ model_version: second }]);
  });

  it('keeps a production forecast when its model, now in staging, forecasts that hour again', async () => {
    const site = await promoted();
    await site.run('predict');
    await site.run('promote', '--latest', '--force');
    await site.run('promote', '--model-run-id', first, '--status', 'staging');
    await site.run('predict', '--model-status', 'staging');
    expect(await site.rows(predictions)).toMatchObject([{ model_version: first, model_status: 'production' }]);
  });

  it('keeps scoring what was served when a later model, which trained on those hours, backfills them', async () => {
    const site = await promoted();
    const april = ['predict', '--start-date', '2024-04-01', '--end-date', '2024-04-03'];
    for (const args of [april, ['forecast-scores-gold']]) await site.run(...args);
    const scores = await site.rows(forecastScores);
    expect(scores).toHaveLength(3 * 72);
    await site.importSimulated({ hours: 900, lastHour: new Date('2024-05-18') });
    for (const args of [['build'], ['train'], ['promote', '--latest', '--force'], april]) await site.run(...args);
    expect(await site.rows(predictions, { model_status: 'production', in_sample: true })).toHaveLength(72);
    await site.run('forecast-scores-gold');
    expect(await site.rows(forecastScores)).toEqual(scores);
  });

  it('never replaces a forecast that was made in time by one with hindsight', async () => {
    const site = await promoted();
    onTestFinished(() => vi.useRealTimers());
    vi.setSystemTime('2024-04-10T00:20Z');
    await site.run('predict');
    const served = await site.rows(predictions);
    vi.setSystemTime('2024-04-12');
    await site.alter(servingFeatures, (row) => ({ log_level: row.log_level + 1 }));
    const backfill = ['predict', '--base-hour', '2024-04-10'];
    for (const args of [backfill, ['predict'], ['promote', '--latest', '--force'], backfill]) await site.run(...args);
    expect(await site.rows(predictions, { model_status: 'production' })).toEqual(served);
    expect(await site.rows(predictions, { model_version: second })).toMatchObject([{ served: false }]);
  });

  it('passes over a stored hour that is dated in the future, and so do the checks', async () => {
    const site = await promoted();
    const [row] = await site.warehouse.read(measurementsBronze);
    await site.write(measurementsBronze, [{ ...row, hour: new Date('2099-01-01') }]);
    for (const args of [['build', '--hourly'], ['predict']]) await site.run(...args);
    expect(await site.rows(predictions)).toMatchObject([{ base_hour: new Date('2024-04-10') }]);
    await site.run('predict', '--base-hour', '2099-01-01');
    for (const name of ['serving-freshness', 'prediction-freshness']) {
      expect((await site.try('check', '--check', name)).logs[0]).toMatchObject({
        status: 'failed',
        latest_base_hour: '2024-04-10T00:00:00Z',
      });
    }
  });

  it('serves the other cities when one fails', async () => {
    const site = await promoted();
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
    ['a damaged model', async (site) => flipByte(await artifact(site, 'model.onnx')), [], /model.onnx is damaged/],
    [
      'a damaged description',
      async (site) => flipByte(await artifact(site, 'model.json')),
      [],
      /model.json is damaged/,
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
    const site = await promoted();
    await damage(site);
    const before = site.files();
    expect(await site.try('predict', ...flags)).toMatchObject({ code: 1, error: expect.stringMatching(message) });
    expect(site.files()).toEqual(before);
  });

  it('writes nothing in a dry run', async () => {
    const site = await promoted();
    const before = site.files();
    expect((await site.run('predict', '--dry-run', '1')).logs.at(-1)).toMatchObject({ dry_run: true, output_count: 0 });
    expect(site.files()).toEqual(before);
  });

  it('is never negative', async () => {
    const model = await loadModel(trained, (await trained.rows(modelRuns))[0]);
    const graph = new Graph();
    const onnx = graph.encode(model.inputs.length, forestOp(graph, { base: -5, trees: [] }, graph.cast(INPUT, DOUBLE)));
    const inputs = model.inputs.map(() => Float32Array.of(1));
    expect(await forecastWith({ ...model, onnx }, { hours: [new Date()], inputs })).toMatchObject([
      { pm25: 0, lower: 0 },
    ]);
  });
});

it('grades risk at 35, 75 and 150', () => {
  expect([0, 34.99, 35, 74.99, 75, 149.99, 150].map(riskOf)).toEqual([
    'low',
    'low',
    'medium',
    'medium',
    'high',
    'high',
    'very_high',
  ]);
});
