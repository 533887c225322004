import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { parseConfig } from '../../config/load.ts';
import { writeManifests } from '../../constructs/manifests.ts';
import { airSteps } from '../../jobs/air/list.ts';
import { commands } from '../../jobs/cli/commands/list.ts';
import { parseCommandLine } from '../../jobs/cli/parse.ts';
import { upstreamOf } from '../../jobs/framework/contract/order.ts';
import { synth } from '../support/manifests.ts';
import { startAis } from '../support/process.ts';
import { Site, tempFolder } from '../support/site.ts';

const withPayments = { payments: { enabled: true }, kafka: { bootstrap_servers: 'kafka:9092' } };

const airflowEnv = (folder) => ({
  AIRFLOW_HOME: folder,
  AIRFLOW__CORE__LOAD_EXAMPLES: 'false',
  AIRFLOW__CORE__DAGBAG_IMPORT_TIMEOUT: '200',
});

it("Airflow imports the DAGs with the job graph's edges, and renders a backfill's arguments", () => {
  const folder = tempFolder();
  writeManifests(parseConfig({ orchestrator: 'airflow', ...withPayments }), folder);
  const backfill = {
    start_date: '2026-05-01',
    end_date: '2026-05-02',
    feature_version: 'hanoi_pm25_core_v1',
    dry_run: true,
  };
  const output = execFileSync(
    '.cache/airflow/bin/python',
    ['test/services/support/inspect_dags.py', join(folder, 'dags'), JSON.stringify(backfill)],
    {
      encoding: 'utf8',
      env: airflowEnv(folder),
    },
  );
  const { errors, dags } = JSON.parse(output.trim().split('\n').at(-1));
  const { ais_pm25_forecast: forecast, ais_pm25_training: training } = dags;
  expect(errors).toEqual({});

  for (const job of airSteps.filter(({ name }) => name in forecast)) {
    expect(forecast[job.name].upstream).toEqual(
      expect.arrayContaining(upstreamOf(job, airSteps).map(({ name }) => name)),
    );
  }
  expect(forecast.predict.upstream).toEqual(['check-serving-features', 'serving-features-gold']);
  expect(dags.ais_trajectory_backfill).toMatchObject({
    'ingest-files': { arguments: expect.arrayContaining(['--for-trajectories', '--start-date']) },
    'era5-pressure-arl': { upstream: ['ingest-files'] },
    'hysplit-run': { arguments: expect.arrayContaining(['--start-date', '--end-date']) },
    'master-features-gold': { arguments: expect.not.arrayContaining(['--start-date']) },
    train: { upstream: ['training-dataset-gold'] },
  });
  expect(forecast['station-silver'].upstream).toEqual(['ingest']);
  expect(Object.keys(dags).sort()).toEqual(
    [
      'maintenance',
      'origin',
      'payments',
      'payments_training',
      'pm25_forecast',
      'pm25_training',
      'trajectory_backfill',
    ].map((name) => `ais_${name}`),
  );
  expect(training).toMatchObject({
    train: { upstream: ['training-dataset-gold'] },
    'approve-promote': { type: 'ApprovalOperator', upstream: ['train'] },
    promote: { upstream: ['approve-promote'] },
  });

  expect(forecast['serving-features-gold']).toMatchObject({ type: 'KubernetesPodOperator', account: 'spark' });
  expect(forecast['serving-features-gold'].arguments.join(' ')).toBe(
    'submit serving-features-gold --start-date 2026-05-01 --end-date 2026-05-02 --feature-version hanoi_pm25_core_v1 --dry-run 1',
  );
  for (const { arguments: args } of Object.values(dags)
    .flatMap(Object.values)
    .filter((task) => task.arguments)) {
    expect(parseCommandLine(commands, args[0] === 'submit' ? args.slice(1) : args, {}, () => {})).toBeDefined();
  }
});

it('an Airflow run forecasts despite a failed source and is then red, and checks the features first', () => {
  const folder = tempFolder();
  writeManifests(parseConfig({ orchestrator: 'airflow' }), folder);
  // The other tasks only lengthen the run.
  const path = join(folder, 'dags/ais_dags.json');
  const spec = JSON.parse(readFileSync(path, 'utf8'));
  const kept = [
    'ensure-iceberg',
    'ingest',
    'station-silver',
    'serving-features-gold',
    'check-serving-features',
    'predict',
  ];
  const { tasks, ...forecast } = spec.dags.find(({ id }) => id === 'ais_pm25_forecast');
  forecast.tasks = tasks
    .filter(({ id }) => kept.includes(id))
    .map((task) => ({ ...task, upstream: task.id === 'serving-features-gold' ? ['station-silver'] : task.upstream }));
  writeFileSync(path, JSON.stringify({ ...spec, dags: [forecast] }));
  const cases = [
    { failing: ['ingest'] },
    { failing: ['check-serving-features'] },
    { failing: [], params: { start_date: '2026-05-01' } },
  ];
  const output = execFileSync(
    '.cache/airflow/bin/python',
    ['test/services/support/run_dag.py', join(folder, 'dags'), forecast.id, JSON.stringify(cases)],
    { encoding: 'utf8', stdio: 'pipe', maxBuffer: 1 << 26, env: airflowEnv(folder) },
  );
  expect(JSON.parse(output.trim().split('\n').at(-1))).toMatchObject([
    { run: 'failed', tasks: { predict: 'success' } },
    { run: 'failed', tasks: { predict: 'upstream_failed' } },
    { run: 'success', tasks: { 'check-serving-features': 'skipped', predict: 'success' } },
  ]);
});

describe('promtool', () => {
  const { find } = synth({ ...withPayments, kubernetes: { monitoring: { enabled: true } } });
  const promtool = (args, input) => execFileSync('promtool', args, { input, encoding: 'utf8', stdio: 'pipe' });

  it('passes the alert rules, each of which fires when it should and not before', () => {
    const folder = tempFolder();
    const groups = ['ais', 'payments'].flatMap((name) => find('PrometheusRule', name).spec.groups);
    const panels = ['ais', 'payments'].flatMap(
      (name) => JSON.parse(find('ConfigMap', `${name}-dashboard`).data[`${name}.json`]).panels,
    );
    const queries = {
      name: 'dashboard',
      rules: panels.map(({ targets }, id) => ({ record: `panel_${id}`, expr: targets[0].expr })),
    };
    writeFileSync(join(folder, 'rules.yaml'), stringify({ groups: [...groups, queries] }));
    // Everything is well for an hour, and then everything is wrong.
    const series = Object.entries({
      ...Object.fromEntries(
        ['pm25-api', 'payments-api'].flatMap((service) => [
          [`up{namespace="ais",service="${service}"}`, '1x60 0x90'],
          ...Object.entries({ 200: '0+100x150', 503: '0x60 20+20x90', 401: '0x60 90+90x90' }).map(
            ([status, values]) => [
              `ais_http_request_duration_seconds_count{namespace="ais",service="${service}",route="any",status="${status}"}`,
              values,
            ],
          ),
        ]),
      ),
      'ais_payments_scored{namespace="ais",service="payments-api",risk="high"}': '1x60 20x90',
      'ais_payments_scored{namespace="ais",service="payments-api",risk="low"}': '100x150',
      'ais_payments_batch_seconds{namespace="ais",service="payments-api"}': '2x60 45x90',
      'ais_cassandra_timeouts_total{namespace="ais",client="stream"}': '3x60 4+1x90',
      'kafka_consumergroup_lag{consumergroup="ais-payments.events"}': '1000x60 600000x90',
      'ais_forecast_age_seconds{namespace="ais",location="hanoi"}': '7200+60x150',
      'ais_refresh_failures_total{namespace="ais"}': '0x60 1+12x90',
      'kube_cronjob_status_last_schedule_time{namespace="ais",cronjob="pm25-predict"}': '100x60 3700x90',
      'kube_cronjob_status_last_successful_time{namespace="ais",cronjob="pm25-predict"}': '130x150',
    }).map(([name, values]) => ({ series: name, values }));
    const firing = 'count by (alertname) (ALERTS{alertstate="firing"})';
    const all = groups
      .flatMap(({ rules }) => rules)
      .map(({ alert }) => ({ labels: `{alertname="${alert}"}`, value: 1 }));
    const promql_expr_test = [
      { expr: firing, eval_time: '60m', exp_samples: [] },
      { expr: firing, eval_time: '120m', exp_samples: all },
    ];
    writeFileSync(
      join(folder, 'test.yaml'),
      stringify({ rule_files: ['rules.yaml'], tests: [{ interval: '1m', input_series: series, promql_expr_test }] }),
    );
    expect(promtool(['check', 'rules', join(folder, 'rules.yaml')])).toContain('SUCCESS');
    expect(promtool(['test', 'rules', join(folder, 'test.yaml')])).toContain('SUCCESS');
  });

  it('passes /metrics, which counts requests, forecast age and failed refreshes', async () => {
    const { url } = await startAis(['serve', '--port', '0'], { env: new Site().env }).logged('listening');
    await fetch(`${url}/api/v1/hanoi/pm25/forecast/latest`);
    const metrics = await (await fetch(`${url}/metrics`)).text();
    expect(metrics).toContain('ais_http_request_duration_seconds_count{route="latest",status="404"} 1');
    expect(metrics).toContain('ais_forecast_age_seconds{location="hanoi"} +Inf');
    expect(metrics).toMatch(/ais_refresh_failures_total [1-9]/);
    expect(() => promtool(['check', 'metrics'], metrics)).not.toThrow();
  });
});
