import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { parse } from 'yaml';
import { freePort } from '../../bench/brokers.ts';
import { parseConfig } from '../../config/load.ts';
import { writeManifests } from '../../constructs/manifests.ts';
import { simulate } from '../../jobs/cli/demo/simulate.ts';
import { startOfHour } from '../../support/time.ts';
import { hanoi, tempFolder } from '../support/site.ts';
import { startControlPlane, tool } from './control-plane.ts';
import { startStandInKubelet } from './stand-in-kubelet.ts';

const NAMESPACE = 'ais-test';
const folder = tempFolder();
const stops = [];
let [kubeconfig, kubelet, settings] = [process.env.AIS_TEST_KUBECONFIG];

async function kubectl(args, input) {
  const running = promisify(execFile)(tool('kubectl'), [
    '--kubeconfig',
    kubeconfig,
    '--cache-dir',
    folder,
    '--namespace',
    NAMESPACE,
    ...args,
  ]);
  running.child.stdin.end(input && JSON.stringify(input));
  return running;
}
const get = async (...args) => JSON.parse((await kubectl(['get', '--output=json', ...args])).stdout);

function synth(name, config) {
  writeManifests(parseConfig(config), join(folder, name));
  return join(folder, name);
}

beforeAll(async () => {
  settings = {
    sources: { open_meteo: { enabled: false } },
    spark: { executor_instances: 1, executor_memory: '1g' },
    kubernetes: {
      namespace: NAMESPACE,
      api: { replicas: 1 },
      network_policies: true,
      jobs: Object.fromEntries(
        ['ingest', 'ingest-files', 'build', 'check', 'maintenance'].map((name) => [name, { schedule: '0 0 29 2 *' }]),
      ),
    },
  };
  if (kubeconfig) {
    stops.push(() => kubectl(['delete', 'namespace', NAMESPACE]));
    return;
  }
  const plane = await startControlPlane(folder, (stop) => stops.push(stop));
  kubeconfig = plane.kubeconfig;
  Object.assign(settings.spark, {
    master: `k8s://${plane.server}`,
    conf: { 'spark.kubernetes.driver.master': plane.server },
  });
  const API_PORT = String(await freePort());
  kubelet = startStandInKubelet(plane, folder, NAMESPACE, {
    API_HOST: '127.0.0.1',
    API_PORT,
    PM25_API_BASE_URL: `http://127.0.0.1:${API_PORT}`,
  });
  stops.push(kubelet.stop);
});

afterAll(async () => {
  for (const stop of stops.reverse()) await stop();
});

async function outcomeOf(name) {
  const ended = async () =>
    (await get('job', name)).status.conditions?.find(({ type }) => type === 'Complete' || type === 'Failed')?.type;
  return vi.waitUntil(ended, { timeout: 400_000, interval: 1000 });
}

async function expectSuccess(name) {
  const outcome = await outcomeOf(name);
  const logs = kubelet
    ? readdirSync(kubelet.logs).map(
        (pod) =>
          `== ${pod}\n${readFileSync(join(kubelet.logs, pod), 'utf8')
            .replace(/^\tat .*\n/gm, '')
            .slice(-2500)}`,
      )
    : [];
  expect(outcome, logs.join('\n')).toBe('Complete');
}

/** Creates a Job from one of the synthesized ones, under another name and without a retry. */
async function create(file, name, change = () => {}) {
  const job = parse(readFileSync(join(folder, 'dist/jobs', `${file}.k8s.yaml`), 'utf8'));
  job.metadata.name = name;
  job.spec.backoffLimit = 0;
  change(job.spec.template.spec.containers[0], job.spec.template.spec);
  await kubectl(['create', '--filename=-'], job);
  return name;
}
const withArgs =
  (...args) =>
  (container) =>
    Object.assign(container, { args });

it('applies twice each way under the restricted level, also after an image change, and creates the tables', async () => {
  const dist = synth('dist', settings);
  for (const how of ['-f', '-f', '-k', '-k']) expect((await kubectl(['apply', how, dist])).stderr).toBe('');
  const [{ metadata }] = (await get('jobs')).items;
  await expectSuccess(metadata.name);
  const next = synth('next', { ...settings, kubernetes: { ...settings.kubernetes, images: { tag: 'next' } } });
  await kubectl(['apply', '--dry-run=server', '-f', next]);
  await kubectl(['apply', '--dry-run=server', '-f', join(dist, 'jobs'), '-f', join(dist, 'examples/secret.yaml')]);
  await expect(kubectl(['run', 'unrestricted', '--image=none', '--dry-run=server'])).rejects.toThrow(
    /violates PodSecurity "restricted/,
  );
});

it("lets Spark's account create pods, and the API's do nothing", async () => {
  const as = (account) => `--as=system:serviceaccount:${NAMESPACE}:${account}`;
  expect((await kubectl(['auth', 'can-i', 'create', 'pods', as('spark')])).stdout).toBe('yes\n');
  const rights = async (account) => (await kubectl(['auth', 'can-i', '--list', as(account)])).stdout;
  expect(await rights('pm25-api')).toBe(await rights('no-such-account'));
});

it('runs a submit Job whose driver starts an executor, writes a table and cleans up', async () => {
  await expectSuccess(await create('spark-smoke', 'smoke'));
  const [driver] = (await get('pods', '--selector=spark-role=driver')).items;
  expect(driver).toMatchObject({ status: { phase: 'Succeeded' }, metadata: { ownerReferences: [{ kind: 'Pod' }] } });
  if (kubelet) expect(kubelet.seen.map(({ metadata }) => metadata.labels['spark-role'])).toContain('executor');
  await vi.waitFor(async () => expect((await get('pods', '--selector=spark-role=executor')).items).toEqual([]), 30_000);
  await expectSuccess(await create('pm25-serving-check', 'check-drivers', withArgs('check', '--check', 'spark-job')));
});

it('fails the Job of a driver that fails, which the check then reports', async () => {
  expect(
    await outcomeOf(await create('pm25-build', 'doomed', withArgs('submit', 'build', '--location', 'nowhere'))),
  ).toBe('Failed');
  const [driver] = (await get('pods', '--selector=spark-role=driver,app.kubernetes.io/name=ais-build')).items;
  expect(driver.status.containerStatuses[0].state.terminated.exitCode).toBe(2);
  expect(
    await outcomeOf(await create('pm25-serving-check', 'check-doomed', withArgs('check', '--check', 'spark-job'))),
  ).toBe('Failed');
  await kubectl(['delete', 'job', 'doomed']);
  await vi.waitFor(
    async () => expect((await get('pods', '--selector=app.kubernetes.io/name=ais-build')).items).toEqual([]),
    30_000,
  );
});

it("serves from the API's pod the forecast of a Job made from the CronJob", async () => {
  const files = simulate({ location: hanoi, lastHour: startOfHour(new Date()), hours: 1000, seed: 1, stations: 3 });
  const binaryData = Object.fromEntries(
    Object.entries(files).map(([name, text]) => [name, gzipSync(text).toString('base64')]),
  );
  await kubectl(['create', '--filename=-'], {
    apiVersion: 'v1',
    kind: 'ConfigMap',
    metadata: { name: 'simulated' },
    binaryData,
  });
  await expectSuccess(
    await create('pm25-train', 'import', (container, pod) => {
      container.args = ['import', '/input/air', '/input/weather', '--data-kind', 'simulated'];
      container.volumeMounts.push({ name: 'input', mountPath: '/input' });
      pod.volumes.push({ name: 'input', configMap: { name: 'simulated' } });
    }),
  );
  await expectSuccess(await create('pm25-train', 'build', withArgs('build')));
  await expectSuccess(await create('pm25-train', 'train'));
  await expectSuccess(await create('pm25-promote', 'promote', (container) => container.args.push('--force')));
  await kubectl(['create', 'job', 'predict', '--from=cronjob/pm25-predict']);
  await expectSuccess('predict');

  const ask = `
    await fetch(process.env.PM25_API_BASE_URL + '/readyz');
    const body = await (await fetch(process.env.PM25_API_BASE_URL + '/api/v1/hanoi/pm25/forecast/latest')).json();
    process.exit(body.stale === false && body.forecast['24h'].pm25 > 0 ? 0 : 1);`;
  await expectSuccess(
    await create('pm25-promote', 'ask', (container) =>
      Object.assign(container, { command: ['node'], args: ['--input-type=module', '--eval', ask] }),
    ),
  );
  await expectSuccess(
    await create('pm25-serving-check', 'check-cron', withArgs('check', '--check', 'inference-cronjob')),
  );
});
