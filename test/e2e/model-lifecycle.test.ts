import { expect, it, onTestFinished, vi } from 'vitest';
import { seededRandom } from '../../ml/random.ts';
import { citySilver, measurementsBronze } from '../../tables/air-quality.ts';
import { openMeteoRaw } from '../../tables/aq.ts';
import { servingFeatures, trainingDataset } from '../../tables/features.ts';
import { modelRegistry, modelRuns } from '../../tables/models.ts';
import { forecastScores, predictions } from '../../tables/predictions.ts';
import { weatherBronze } from '../../tables/weather.ts';
import { hanoi, hourlyCsv, Site } from '../support/site.ts';
import { production, trainedWarehouse } from '../support/trained.ts';

const { trained, promoted, first, second } = await trainedWarehouse();

it('train catches the dataset up with the hourly cycles, which leave it behind, unless it was cut by hand', async () => {
  const site = promoted.copy();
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

it('training is not repeated every hour for a first model that the gate refuses, but after a week of new hours', async () => {
  const site = trained.copy();
  await site.alter(modelRuns, () => ({ mae: 99 }));
  const cycleTrains = async (hours) => {
    const rows = Array.from({ length: hours }, (_, hour) => [hour + 1, 40 + (hour % 7)]);
    await site.importText(hourlyCsv('2024-04-10', 'pm25', rows), '--data-kind', 'simulated');
    const { logs } = await site.try('run', '--location', 'hanoi');
    return logs.some(({ event }) => event === 'model_trained');
  };
  expect(await cycleTrains(1)).toBe(false);
  expect(await site.rows(predictions)).toMatchObject([{ baseline: expect.any(String), model_status: 'production' }]);
  expect(await site.rows(modelRuns)).toHaveLength(6);
  expect(await cycleTrains(200)).toBe(true);
});

it('a model needs three weeks, and is trained again as its history grows', async () => {
  const site = new Site();
  // A strong daily cycle, which even a young model forecasts better than the baselines.
  const random = seededRandom(1);
  const readings = Array.from({ length: 24 * 90 }, (_, hour) => [
    hour,
    (50 + 30 * Math.sin((2 * Math.PI * hour) / 24) + 20 * random()).toFixed(1),
  ]);
  const cycleAfter = async (days, on = site) => {
    await on.importText(hourlyCsv('2024-01-01', 'pm25', readings.slice(0, 24 * days)), '--data-kind', 'simulated');
    const { logs } = await on.try('run');
    const [served] = (await on.rows(predictions, { model_status: 'production' })).slice(-1);
    return {
      served: served.model_version,
      trained: logs.find(({ event }) => event === 'model_trained')?.model_run_id,
      logs,
    };
  };
  expect(await cycleAfter(20)).toMatchObject({ trained: undefined, served: expect.stringMatching(/^baseline/) });
  expect((await site.try('train')).error).toMatch(/in 20 days; import at least three weeks/);
  const young = await cycleAfter(21);
  expect(young.served).toBe(young.trained);
  expect(await cycleAfter(28)).toMatchObject({ trained: undefined, served: young.trained });

  const chosenByHand = site.copy();
  await chosenByHand.alter(modelRegistry, () => ({ promoted_by: 'operator' }));
  expect(await cycleAfter(90, chosenByHand)).toMatchObject({ trained: expect.any(String), served: young.trained });

  await chosenByHand.run('training-dataset-gold', '--start-date', '2024-03-05');
  await chosenByHand.run('train');
  expect((await chosenByHand.run('predict', '--auto-promote')).logs.map(({ event }) => event)).not.toContain(
    'model_trained',
  );

  const grown = await cycleAfter(90);
  expect([grown.served, grown.trained === young.trained]).toEqual([grown.trained, false]);
  expect(await cycleAfter(90)).toMatchObject({ trained: undefined, served: grown.trained });
});

it('the gate does not hold a model back for one that can no longer serve', async () => {
  const site = promoted.copy({ locations: [{ ...hanoi, target: 'cams' }] });
  // CAMS follows the monitors here, so the model of those forecasts it better than one of its last month does.
  const month = await site.rows(citySilver, { hour: { from: new Date('2024-03-16') } });
  await site.write(
    openMeteoRaw,
    month.map(({ hour, pm25_mean }) => ({
      location_id: 'hanoi',
      ts: hour,
      pm2_5: pm25_mean,
      latitude: 21,
      longitude: 106,
      source: 'open_meteo',
      data_kind: 'model_output',
      run_id: 'run',
      ingested_at: hour,
    })),
  );
  await site.remove(weatherBronze, {});
  for (const args of [['build'], ['train']]) await site.run(...args);
  await site.alter(modelRuns, () => ({ mae: 0 }));
  const { logs } = await site.run('promote', '--latest');
  expect(logs[0].message).toMatch(/production models cannot forecast.*the target is now model output/);
  expect(await production(site)).not.toContain(first);
});

it('promote refuses a model that loses to the production one on hours that neither trained on', async () => {
  const site = promoted.copy();
  // A model of air that swings every five hours beats the baselines on that, but not on the air as it is.
  const measured = await site.warehouse.read(citySilver);
  await site.alter(citySilver, ({ hour }) => ({
    pm25_mean: 60 + 40 * Math.sin((2 * Math.PI * hour) / (5 * 3_600_000)),
  }));
  await site.run('train');
  await site.write(citySilver, measured);
  expect((await site.try('promote', '--latest')).error).toMatch(
    /at 6 h its MAE is [\d.]+ and that of the production model is [\d.]+, on the \d+ hours that neither/,
  );
  expect(await production(site)).toEqual([first, first, first]);
  expect((await site.run('models')).stdout).toMatch(new RegExp(`${first} +6 h +production`));
});

it('promote and rollback refuse a change after which the models could not forecast, even by force', async () => {
  const site = promoted.copy();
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

it('predict works with the core feature set, and follows the version that is in production', async () => {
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

it('predict serves the restored model again after a rollback', async () => {
  const site = promoted.copy();
  for (const args of [['predict'], ['promote', '--latest', '--force'], ['predict'], ['rollback'], ['predict']])
    await site.run(...args);
  expect(await site.rows(predictions, { model_status: 'production' })).toMatchObject([{ model_version: first }]);
  expect(await site.rows(predictions, { model_status: 'superseded' })).toMatchObject([{ model_version: second }]);
});

it('the scores keep what was served when a later model, which trained on those hours, backfills them', async () => {
  const site = promoted.copy();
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

it('predict never replaces a forecast that was made in time by one with hindsight', async () => {
  const site = promoted.copy();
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

it('predict passes over a stored hour that is dated in the future, and so do the checks', async () => {
  const site = promoted.copy();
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
