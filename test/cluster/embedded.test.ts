import { afterAll, expect, it } from 'vitest';
import { HDFS_STORAGE, onHdfs, startHdfs } from './support/hdfs.ts';
import { expectWholeForecast, liveCity } from './support/live-city.ts';
import { ask, FORECAST, TestNamespace, until, withArgs } from './support/namespace.ts';

const site = new TestNamespace('embedded');
const restored = new TestNamespace('restored');
const city = await liveCity();
const config = { engine: 'duckdb', kubernetes: { network_policies: true } };
const BUILD_PODS = 'app.kubernetes.io/name=pm25-build';

it('one apply ends in a served forecast, and the page says how far it is', async () => {
  await site.provideVolume();
  await site.kubectl(['create', 'namespace', site.name, '--save-config']);
  await site.applySecret(city.secret);
  site.synth(city.config, config);
  const started = Date.now();
  await site.apply();

  const url = await site.serviceUrl();
  const shown = new Set();
  await until(async () => {
    shown.add(/<strong>(.+?): under way/.exec((await ask(url)).body)?.[1]);
    return (await ask(url + FORECAST)).status === 200;
  }, 10);
  console.log(
    `With DuckDB on a volume, the first forecast came ${Math.round((Date.now() - started) / 1000)} s after the apply.`,
  );
  expectWholeForecast(await site.forecast(), city.baseHour);
  expect([...shown]).toEqual(expect.arrayContaining(['Building the features', 'Training a model']));
  expect(Object.values(await site.settled())).toEqual(Array(4).fill('Complete'));
  expect((await site.pods()).filter(({ status }) => status.phase === 'Failed')).toEqual([]);
});

it('applies again either way, under the restricted level, and gives the API no rights', async () => {
  for (const how of ['-f', '-k']) expect((await site.kubectl(['apply', how, site.dist])).stderr).toBe('');
  await site.kubectl([
    'apply',
    '--dry-run=server',
    '-f',
    `${site.dist}/jobs`,
    '-f',
    `${site.dist}/examples/secret.yaml`,
  ]);
  await expect(site.kubectl(['run', 'unrestricted', '--image=none', '--dry-run=server'])).rejects.toThrow(
    /violates PodSecurity "restricted/,
  );
  const rights = async (account) =>
    (await site.kubectl(['auth', 'can-i', '--list', `--as=system:serviceaccount:${site.name}:${account}`])).stdout;
  expect(await rights('pm25-api')).toBe(await rights('no-such-account'));
});

it("a new config fails no request, and the next hour's forecast then arrives by itself", async () => {
  site.synth(city.config, config, city.nextHour());
  await site.expectServedDuring(async () => {
    await site.apply();
    await site.rolledOut();
    expectWholeForecast(await site.forecast(({ base_hour }) => base_hour === city.baseHour), city.baseHour);
  });
  expect(new Set(Object.values(await site.settled()))).toEqual(new Set(['Complete']));
});

it('it also arrives after the build was killed halfway', async () => {
  site.synth(city.config, config, city.nextHour());
  await site.apply();
  const killed = await site.killWhenLogged(BUILD_PODS, /"job":"city-silver"/);
  expectWholeForecast(await site.forecast(({ base_hour }) => base_hour === city.baseHour), city.baseHour);
  expect((await site.get('pod', killed)).status.containerStatuses[0].state.terminated.exitCode).toBe(137);
  await site.settled();
});

it('the other scheduled jobs succeed, and no pod has met its memory limit', async () => {
  for (const name of ['pm25-train', 'pm25-ingest-files', 'iceberg-maintenance', 'pm25-serving-check']) {
    const { outcome, log } = await site.runJob(name, `once-${name}`);
    expect(outcome, log).toBe('Complete');
  }
  expect(site.memory.peaks.size).toBeGreaterThan(10);
  expect([...site.memory.killed]).toEqual([]);
});

it('an Indexed Job gives a location to one of its pods', async () => {
  site.synth(city.config, config, { model: { shards: 2 } });
  await site.apply();
  await site.settled();
  const { outcome, log } = await site.runJob('pm25-predict', 'sharded');
  expect(outcome, log).toBe('Complete');
  const forecasts = {};
  for (const { metadata } of await site.pods('job-name=sharded')) {
    const index = metadata.annotations['batch.kubernetes.io/job-completion-index'];
    forecasts[index] = (await site.logs(metadata.name)).includes('"event":"forecast"');
  }
  expect(forecasts).toEqual({ 0: true, 1: false });
  site.synth(city.config, config);
  await site.apply();
  await site.settled();
});

it('`ais check` names a pod that was killed for its memory', async () => {
  const { outcome } = await site.runJob('pm25-train', 'starved', (container) => {
    container.resources = { requests: { memory: '150Mi' }, limits: { memory: '150Mi' } };
  });
  expect(outcome).toBe('Failed');
  const { log } = await site.runJob('pm25-serving-check', 'check-memory', withArgs('check', '--check', 'pod-memory'));
  expect(log).toMatch(/starved-\w+ was killed for using more memory than its limit/);
});

const hdfs = await startHdfs(`${site.folder}/hdfs`);
afterAll(() => hdfs.stop());

it('a backup of the live volume serves the same forecast from another namespace', async () => {
  const backedUp = {
    maintenance: { backup_uri: onHdfs('backup') },
    kubernetes: { storage: HDFS_STORAGE, api: { replicas: 1 } },
  };
  site.synth(city.config, config, backedUp);
  await site.apply();
  const backup = await site.runJob('backup', 'first-backup');
  expect(backup.outcome, backup.log).toBe('Complete');

  // The steps of docs/operating.md.
  await restored.provideVolume();
  const dist = restored.synth(city.config, config, backedUp);
  await restored.kubectl(['create', 'namespace', restored.name, '--save-config']);
  await restored.kubectl([
    'apply',
    '-k',
    dist,
    '-l',
    'app.kubernetes.io/name in (ais-config, ais-config-file, ais-data, ais-jobs)',
  ]);
  await restored.kubectl(['apply', '-f', `${dist}/jobs/restore.k8s.yaml`]);
  expect(await restored.outcomeOf('restore')).toBe('Complete');
  await restored.apply();
  const lasting = ({ age_minutes: _, ...body }) => body;
  expect(lasting(await restored.forecast())).toEqual(lasting(await site.forecast()));
  const again = await restored.runJob('pm25-predict', 'predict-again');
  expect(again.outcome, again.log).toBe('Complete');
});
