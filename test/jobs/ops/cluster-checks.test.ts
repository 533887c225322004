import { afterEach, describe, expect, it, vi } from 'vitest';
import { standInKubernetes } from '../../support/kubernetes-api.ts';
import { Site } from '../../support/site.ts';

afterEach(() => vi.unstubAllEnvs());
const minutesAgo = (minutes) => new Date(Date.now() - minutes * 60_000).toISOString();

async function check(name, answer) {
  const site = new Site();
  vi.stubEnv('KUBECONFIG', (await standInKubernetes(site, answer)).KUBECONFIG);
  const { code, logs } = await site.try('check', '--check', name);
  return { code, ...logs[0] };
}

describe('with a stand-in for the Kubernetes API', () => {
  const job = (name, age, type) => ({
    metadata: { name, creationTimestamp: minutesAgo(age) },
    status: { conditions: type ? [{ type, status: 'True' }] : [] },
  });
  const started = (age, suspend) => ({ spec: { suspend }, status: { lastScheduleTime: minutesAgo(age) } });

  it.each([
    [
      'passes when the last run that ended succeeded',
      started(5),
      [job('a', 125, 'Failed'), job('b', 65, 'Complete'), job('c', 5)],
      { code: 0, status: 'success', job_name: 'b', schedule_time: expect.any(String) },
    ],
    [
      'fails when it failed',
      started(5),
      [job('b', 5, 'Failed'), job('a', 65, 'Complete')],
      { code: 1, status: 'failed', job_name: 'b' },
    ],
    [
      'fails when none has started lately',
      started(300),
      [job('a', 300, 'Complete')],
      { code: 1, message: expect.stringContaining('has not started for 300 minutes') },
    ],
    ['fails when it is suspended', started(5, true), [], { code: 1, message: expect.stringContaining('suspended') }],
    ['fails when it is missing', undefined, [], { code: 1, message: expect.stringContaining('missing') }],
  ])('inference-cronjob %s', async (_, cronJob, items, expected) => {
    expect(
      await check('inference-cronjob', ({ url }) => (url.includes('/cronjobs/pm25-predict') ? cronJob : { items })),
    ).toMatchObject(expected);
  });

  const driver = (name, age, exitCode) => ({
    metadata: { name, creationTimestamp: minutesAgo(age), labels: { 'app.kubernetes.io/name': 'ais-build' } },
    status: {
      phase: exitCode ? 'Failed' : 'Succeeded',
      containerStatuses: [{ name: 'ais', state: { terminated: { exitCode } } }],
    },
  });

  it.each([
    [[driver('old', 65, 1), driver('new', 5, 0)], { code: 0, status: 'success', exit_code: 0 }],
    [[driver('new', 5, 137), driver('old', 65, 0)], { code: 1, status: 'failed', exit_code: 137 }],
  ])("spark-job goes by an application's last driver (case %#)", async (items, expected) => {
    expect(await check('spark-job', () => ({ items }))).toMatchObject({
      app_name: 'ais-build',
      driver_pod: 'new',
      ...expected,
    });
  });
});

it('connectivity passes when every store answers, and names the one that does not', async () => {
  const listening = new URL((await standInKubernetes(new Site(), () => ({}))).url).host;
  const run = (CASSANDRA_HOST) =>
    new Site({}, { KAFKA_BOOTSTRAP_SERVERS: listening, CASSANDRA_HOST }).try('check', '--check', 'connectivity');
  expect((await run(listening)).logs.map(({ service, status }) => `${service} ${status}`)).toEqual(
    ['catalog', 'warehouse', 'artifacts', 'kafka', 'cassandra'].map((service) => `${service} success`),
  );
  const { code, logs } = await run('127.0.0.1:1');
  expect([code, logs.filter(({ event, status }) => event === 'check' && status === 'failed')]).toMatchObject([
    1,
    [{ service: 'cassandra' }],
  ]);
});
