import { mapValues } from 'es-toolkit/object/mapValues';
import { expect, it } from 'vitest';
import { masterFeaturesJob } from '../../jobs/air/features/master-features.job.ts';
import { servingFeaturesJob } from '../../jobs/air/features/serving-features.job.ts';
import { trainingDatasetJob } from '../../jobs/air/features/training-dataset.job.ts';
import { buildSteps } from '../../jobs/build.job.ts';
import { isTableJob } from '../../jobs/framework/table-job/define.ts';
import {
  awkwardConfig,
  importAwkwardInput,
  importAwkwardOrigin,
  importAwkwardPayments,
  storeForecasts,
} from '../support/awkward-input.ts';
import { expectSameRows, siteOn } from './support/services.ts';

const sites = { duckdb: siteOn('folder', awkwardConfig), spark: siteOn('folder', awkwardConfig) };

async function expectSameOnBoth(jobs, comparesLogs, pair = sites) {
  for (const job of jobs) {
    const logs = [];
    for (const [engine, site] of Object.entries(pair)) {
      const {
        time,
        duration_ms,
        run_id,
        engine: used,
        ...fields
      } = (await site.run(job.name, ...(isTableJob(job) ? ['--engine', engine] : []))).logs.at(-1);
      if (isTableJob(job)) expect(used).toBe(engine);
      logs.push(fields);
    }
    if (!isTableJob(job)) continue;
    const [expected, actual] = await Promise.all(Object.values(pair).map((site) => site.rows(job.writes[0])));
    expect(expected.length, `${job.name} needs input in test/support/awkward-input.ts`).toBeGreaterThan(0);
    // The one column that names an import, which each site ran for itself.
    expectSameRows(
      actual,
      expected.map(({ bronze_run_id, bronze_ingested_at, ...row }) => row),
      job.name,
    );
    if (comparesLogs) expect(logs[1]).toEqual(logs[0]);
    expect((await pair.spark.warehouse.load(job.writes[0])).snapshot.summary['engine-name']).toBe('spark');
  }
}

it('every table job gives the same rows on DuckDB and on Spark', async () => {
  for (const site of Object.values(sites))
    for (const load of [importAwkwardInput, importAwkwardOrigin, importAwkwardPayments, storeForecasts])
      await load(site);
  await expectSameOnBoth(buildSteps, true);
});

it('and so do the feature tables of pm25_v3', async () => {
  const pair = mapValues(sites, (site) => {
    const copy = site.copy({ features: { version: 'pm25_v3' } });
    copy.env.SPARK_REMOTE = site.env.SPARK_REMOTE;
    return copy;
  });
  const jobs = [masterFeaturesJob, servingFeaturesJob, trainingDatasetJob];
  for (const site of Object.values(pair))
    for (const job of jobs) await site.run('reset', '--table', job.writes[0].name, '--yes');
  await expectSameOnBoth(jobs, true, pair);
});

it('a ranged run of any table job changes no row that the full build made', async () => {
  const changed = [];
  for (const job of buildSteps.filter(isTableJob)) {
    // The SQL is the same on both, so Spark only runs the jobs whose range differs from what they read.
    for (const engine of job.declaration.wholeHistory && job.writes[0].time ? ['duckdb', 'spark'] : ['duckdb']) {
      const range = ['--start-date', '2024-03-30', '--end', '2024-03-31T13:00Z', '--engine', engine];
      const log = (await sites[engine].run(job.name, ...range)).logs.at(-1);
      if (log.inserted_count + log.updated_count + log.deleted_count !== 0) changed.push(`${job.name} on ${engine}`);
    }
  }
  expect(changed).toEqual([]);
});

it('and after a change that inserts, updates and deletes rows, and a forecast from them has its whole attribution', async () => {
  for (const site of Object.values(sites)) {
    await importAwkwardInput(site, { lastHour: new Date('2024-04-05T00:00Z'), hours: 100 });
    await site.importText(
      `time,station_id,pm25\n${[1, 2, 3, 4].map((n) => `2024-03-20T00:00Z,simulated-${n},9999`).join('\n')}`,
    );
  }
  await expectSameOnBoth(buildSteps, false);
  const before = sites.spark.files();
  await sites.spark.run('city-silver', '--engine', 'spark', '--start-date', '2024-03-31');
  expect(sites.spark.files()).toEqual(before);
  for (const args of [['train'], ['promote', '--latest', '--force'], ['predict', '--start-date', '2024-04-02']])
    await sites.spark.run(...args);
  const whole =
    'dominant_cluster + source_lat + source_lon + path_no2_mean + path_aer_mean + pm25_grad_mag IS NOT NULL';
  expect((await sites.spark.query(`FROM predictions.hanoi_pm25_forecast_gold WHERE ${whole}`)).length).toBeGreaterThan(
    12,
  );
});
