import { describe, expect, it } from 'vitest';

import { objectsIn, podOf, synth } from '../support/manifests.ts';

const waveOf = ({ metadata }) => Number(metadata.annotations?.['argocd.argoproj.io/sync-wave'] ?? 0);
const applied = ({ files }) => objectsIn(files).flatMap(({ path, object }) => (path.includes('/') ? [] : object));
const hookOf = (site) => applied(site).find(({ kind }) => kind === 'Job');

describe('the applied set', () => {
  const site = synth();

  it('starts with the namespace, and has no Secret and no Job but the hooks', () => {
    expect(applied(site)[0].kind).toBe('Namespace');
    const once = applied(site).filter(({ kind }) => ['Job', 'Secret', 'Application'].includes(kind));
    expect(once).toEqual(
      ['create-tables', 'first-ingest', 'first-build', 'first-predict'].map((name) => site.find('Job', name)),
    );
    for (const { metadata } of once) expect(metadata.annotations['argocd.argoproj.io/hook']).toBe('Sync');
    expect(Object.values(site.find('Secret', 'ais-secrets').stringData).join('')).toBe('');
  });

  it('creates the tables after the config and before the API, in a new Job for each image', () => {
    expect(
      [site.find('ConfigMap', 'ais-config'), hookOf(site), site.find('Deployment', 'pm25-api')].map(waveOf),
    ).toEqual([0, 1, 2]);
    expect(podOf(hookOf(site)).containers[0].args).toEqual(['ensure-iceberg']);
    expect(hookOf(synth({ kubernetes: { images: { tag: 'v2' } } })).metadata.name).not.toBe(hookOf(site).metadata.name);
  });

  it('schedules the chain with CronJobs, unless Airflow does', () => {
    const cronJobs = (each) => applied(each).flatMap(({ kind, metadata }) => (kind === 'CronJob' ? metadata.name : []));
    expect(cronJobs(site)).toEqual([
      'pm25-ingest',
      'pm25-ingest-files',
      'pm25-build',
      'pm25-train',
      'pm25-predict',
      'pm25-serving-check',
      'iceberg-maintenance',
    ]);
    const airflow = synth({ orchestrator: 'airflow' });
    expect(cronJobs(airflow)).toEqual([]);
    expect(airflow.find('RoleBinding', 'airflow').subjects).toEqual([
      { kind: 'ServiceAccount', name: 'airflow-worker', namespace: 'airflow' },
    ]);
  });
});

describe('Airflow', () => {
  it('passes a dry run on to every task that writes', () => {
    const { files } = synth({
      orchestrator: 'airflow',
      payments: { enabled: true },
      kafka: { bootstrap_servers: 'kafka:9092' },
    });
    const tasks = JSON.parse(files['dags/ais_dags.json']).dags.flatMap((dag) => dag.tasks);
    const without = new Set(tasks.filter(({ flags }) => !flags.dry_run).map(({ id }) => id));
    expect([...without]).toEqual(['check-serving-features', 'check']);
  });

  it('refuses a schedule that it would ignore', () => {
    const scheduled = (job) => ({
      orchestrator: 'airflow',
      kubernetes: { jobs: { [job]: { schedule: '0 6 * * *' } } },
    });
    expect(() => synth(scheduled('predict'))).toThrow('set that of build instead');
    expect(synth(scheduled('build')).files['dags/ais_dags.json']).toContain('0 6 * * *');
  });
});

it('every pod is locked down, has limits, and gets only the secrets and the token that it uses', () => {
  const { objects, find } = synth({
    kubernetes: { storage: { warehouse: 'hdfs://namenode:9000/ais', artifacts: 's3://models/ais' } },
  });
  const secretsOf = (pod) =>
    (pod.containers[0].env ?? []).flatMap(({ valueFrom }) => valueFrom.secretKeyRef?.key ?? []);
  for (const pod of objects.flatMap((object) => podOf(object) ?? [])) {
    const amounts = { cpu: expect.any(String), memory: expect.any(String) };
    expect(pod).toMatchObject({
      automountServiceAccountToken: !!find('Role', pod.serviceAccountName),
      securityContext: { runAsNonRoot: true, seccompProfile: { type: 'RuntimeDefault' } },
      containers: [
        {
          resources: { requests: amounts, limits: amounts },
          securityContext: {
            readOnlyRootFilesystem: true,
            allowPrivilegeEscalation: false,
            capabilities: { drop: ['ALL'] },
          },
        },
      ],
    });
  }
  expect(
    [find('Deployment', 'pm25-api'), find('CronJob', 'pm25-build'), find('CronJob', 'pm25-predict')]
      .map(podOf)
      .map(secretsOf),
  ).toEqual([[], [], ['AWS_ACCESS_KEY_ID', 'AWS_SECRET_ACCESS_KEY', 'ALERT_WEBHOOK_URL', 'ALERT_WEBHOOK_SECRET']]);
});

it('leaves the number of API pods to the autoscaler, and keeps /metrics off the Ingress', () => {
  const { find } = synth({ kubernetes: { api: { max_replicas: 6, ingress: { host: 'air.example.com' } } } });
  expect(find('Deployment', 'pm25-api').spec.replicas).toBeUndefined();
  expect(find('HorizontalPodAutoscaler', 'pm25-api').spec).toMatchObject({ minReplicas: 2, maxReplicas: 6 });
  expect(find('Ingress', 'pm25-api').spec.rules[0].http.paths.map(({ path }) => path)).toEqual([
    '/',
    '/api',
    '/openapi.json',
  ]);
  expect(() => synth({ kubernetes: { api: { max_replicas: 1 } } })).toThrow(/max_replicas/);
});
