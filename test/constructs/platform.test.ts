import { ApiObject, App, Chart, JsonPatch, Testing } from 'cdk8s';
import { CronJob, Deployment, EnvValue, Node, NodeTaintQuery, Service, Volume } from 'cdk8s-plus-27';
import { describe, expect, it } from 'vitest';
import { AisPlatform, PaymentsPlatform } from '../../index.ts';
import { objectsIn, podOf, synth } from '../support/manifests.ts';

const withPayments = { engine: 'duckdb', payments: { enabled: true }, kafka: { bootstrap_servers: 'kafka:9092' } };
const applied = ({ files }) => objectsIn(files).flatMap(({ path, object }) => (path.includes('/') ? [] : object));
const namesOf = (objects) => objects.map(({ kind, metadata }) => `${kind} ${metadata.name}`).sort();

function embed(config, chartProps) {
  const chart = new Chart(new App(), 'mine', chartProps);
  return { chart, platform: new AisPlatform(chart, 'air', { config }) };
}

describe('in another cdk8s app', () => {
  it('it is all that `ais synth` would apply, payments included, once', () => {
    const { chart, platform } = embed(withPayments);
    const expected = applied(synth(withPayments));
    expect(Testing.synth(chart)).toEqual(expected);
    expect(platform.payments.api.deployment.name).toBe('payments-api');
    const own = new PaymentsPlatform(chart, 'payments', { config: withPayments });
    expect(platform.payments).toBe(own);
    expect(namesOf(Testing.synth(chart))).toEqual(namesOf(expected));
  });

  it.each(['before', 'after'])('payments go to a chart of their own, made %s the platform', (order) => {
    const app = new App();
    const [air, payments] = [new Chart(app, 'air'), new Chart(app, 'payments')];
    const props = { config: withPayments };
    const early = order === 'before' && new PaymentsPlatform(payments, 'payments', props);
    const platform = new AisPlatform(air, 'air', props);
    const own = early || new PaymentsPlatform(payments, 'payments', props);
    expect(platform.payments).toBe(own);
    expect([air, payments].map((chart) => namesOf(chart.toJson()).includes('Service payments-api'))).toEqual([
      false,
      true,
    ]);
  });

  it.each(['7 3 * * *', '@daily'])('a CronJob knows its schedule, %s', (schedule) => {
    const { chart, platform } = embed({ engine: 'duckdb', kubernetes: { jobs: { build: { schedule } } } });
    expect(platform.schedules.cronJobs.build.schedule.expressionString).toBe(schedule);
    expect(chart.toJson().find(({ metadata }) => metadata.name === 'pm25-build').spec.schedule).toBe(schedule);
  });

  it("it takes the chart's namespace, unless its config names one", () => {
    const { chart, platform } = embed({ engine: 'duckdb' }, { namespace: 'team' });
    const [namespace, ...others] = Testing.synth(chart);
    expect(namespace.metadata).toMatchObject({ name: 'team' });
    expect(namespace.metadata).not.toHaveProperty('namespace');
    expect(new Set(others.map(({ metadata }) => metadata.namespace))).toEqual(new Set(['team']));
    expect(platform.settings.variables.data.PM25_API_BASE_URL).toBe('http://pm25-api.team.svc');
    const named = embed({ kubernetes: { namespace: 'own' } }, { namespace: 'team' });
    expect(named.platform.api.service.metadata.namespace).toBe('own');
  });

  it("its parts are cdk8s-plus's, and what is added to them arrives beside ours", () => {
    const { chart, platform } = embed({ kubernetes: { pod: { tolerations: [{ key: 'ours', operator: 'Exists' }] } } });
    const { deployment, service } = platform.api;
    const { predict } = platform.schedules.cronJobs;
    expect([deployment, service, predict]).toEqual([Deployment, Service, CronJob].map((type) => expect.any(type)));
    for (const workload of [deployment, predict]) {
      workload.containers[0].env.addVariable('TEAM', EnvValue.fromValue('air'));
      workload.containers[0].mount('/cache', Volume.fromEmptyDir(workload, 'cache', 'cache'));
      workload.scheduling.tolerate(Node.tainted(NodeTaintQuery.exists('theirs')));
      workload.addContainer({ name: 'proxy', image: 'proxy' });
    }
    ApiObject.of(deployment).addJsonPatch(JsonPatch.replace('/spec/template/spec/containers/0/workingDir', '/cache'));
    const [cronPod, apiPod] = ['pm25-predict', 'pm25-api'].map(
      (name) => Testing.synth(chart).flatMap((object) => (object.metadata.name === name && podOf(object)) || [])[0],
    );
    for (const { containers, volumes, tolerations } of [cronPod, apiPod]) {
      expect(containers.map(({ name }) => name)).toEqual(['ais', 'proxy']);
      const variables = containers[0].env.map(({ name }) => name);
      expect(variables.filter((name) => !name.startsWith('ALERT_'))).toEqual(['POD_NAME', 'TEAM']);
      expect(volumes.map(({ name }) => name)).toEqual(['config', 'data', 'scratch', 'cache']);
      expect(tolerations.map(({ key }) => key)).toEqual(['ours', 'theirs']);
    }
    expect(apiPod.containers[0].workingDir).toBe('/cache');
  });

  it("under Airflow it has the DAGs, in a ConfigMap that fits kubectl's annotation", () => {
    const { chart, platform } = embed({ ...withPayments, engine: 'spark', orchestrator: 'airflow' });
    const map = Testing.synth(chart).find(({ metadata }) => metadata.name === 'ais-dags');
    expect(map.metadata.namespace).toBe('airflow');
    expect(JSON.parse(map.data['ais_dags.json'])).toEqual(JSON.parse(platform.airflow.files['ais_dags.json']));
    expect(JSON.stringify(map).length).toBeLessThan(256 * 1024);
  });
});

describe("a platform team's settings", () => {
  const pod = {
    node_selector: { pool: 'batch' },
    tolerations: [{ key: 'batch', operator: 'Exists' }],
    affinity: { podAntiAffinity: { preferredDuringSchedulingIgnoredDuringExecution: [] } },
    labels: { team: 'air', 'app.kubernetes.io/part-of': 'theirs' },
    annotations: { 'sidecar.istio.io/inject': 'false' },
    env: [{ name: 'HTTPS_PROXY', value: 'http://proxy:3128' }],
    volumes: [
      { name: 'facts', downwardAPI: { items: [] } },
      { name: 'newer', image: { reference: 'tools:1' } },
      { name: 'small', emptyDir: { sizeLimit: '1Mi' } },
    ],
    volume_mounts: [{ name: 'facts', mountPath: '/facts' }],
  };
  const kubernetes = {
    pod,
    create_namespace: false,
    service_account_annotations: { role: 'reader' },
    stores: { kafka: true, cassandra: true },
    api: { ingress: { host: 'air.example.com', annotations: { issuer: 'acme' } } },
    jobs: {
      train: { pod: { node_selector: { size: 'large' }, tolerations: [], env: [{ name: 'HTTPS_PROXY', value: '' }] } },
    },
  };
  const site = synth({ engine: 'spark-operator', orchestrator: 'airflow', payments: { enabled: true }, kubernetes });
  const templatesOf = ({ spec }) =>
    [spec?.template, spec?.driver?.template, spec?.executor?.template].filter((each) => each?.spec);
  const tasks = JSON.parse(site.files['dags/ais_dags.json']).dags.flatMap((dag) => dag.tasks);
  const templates = [...site.objects.flatMap(templatesOf), ...tasks.map((task) => task.pod)];
  const isTraining = ({ metadata }) => metadata.labels['app.kubernetes.io/name'] === 'pm25-train';

  it("reach every pod in Kubernetes' own shape, and leave our labels alone", () => {
    expect(templates.length).toBeGreaterThan(150);
    for (const template of templates.filter((each) => !isTraining(each))) {
      expect(template).toMatchObject({
        metadata: { labels: { team: 'air', 'app.kubernetes.io/part-of': 'ais' }, annotations: pod.annotations },
        spec: {
          nodeSelector: pod.node_selector,
          tolerations: pod.tolerations,
          affinity: pod.affinity,
          volumes: expect.arrayContaining(pod.volumes),
          containers: [
            { env: expect.arrayContaining(pod.env), volumeMounts: expect.arrayContaining(pod.volume_mounts) },
          ],
        },
      });
    }
    const broker = site.find('KafkaNodePool', 'ais-kafka-nodes').spec.template.pod;
    expect(broker.tolerations).toEqual(pod.tolerations);
    expect(JSON.stringify(broker.affinity.nodeAffinity)).toContain('{"key":"pool","operator":"In","values":["batch"]}');
  });

  it("give way to a job's own", () => {
    const { spec } = templates.find(isTraining);
    expect(spec.nodeSelector).toEqual({ pool: 'batch', size: 'large' });
    expect(spec.tolerations).toBeUndefined();
    expect(spec.containers[0].env.filter(({ name }) => name === 'HTTPS_PROXY')).toEqual([
      { name: 'HTTPS_PROXY', value: '' },
    ]);
  });

  it('reach the accounts and the Ingress, and can leave the namespace to others', () => {
    const accounts = site.objects.filter(({ kind }) => kind === 'ServiceAccount');
    expect(accounts.map(({ metadata }) => metadata.annotations)).toEqual(Array(5).fill({ role: 'reader' }));
    expect(site.find('Ingress', 'pm25-api').metadata.annotations).toMatchObject({ issuer: 'acme' });
    expect(site.find('Namespace', 'ais')).toBeUndefined();
  });

  it('give each of the tasks of Airflow a deadline', () => {
    for (const task of tasks) expect(task.pod.spec.activeDeadlineSeconds).toBe(task.deadline_seconds);
    expect(new Set(tasks.map((task) => task.deadline_seconds))).toEqual(new Set([7200, 21_600]));
  });

  it('must not take the name of a volume of ours', () => {
    expect(() => synth({ kubernetes: { pod: { volumes: [{ name: 'data', emptyDir: {} }] } } })).toThrow(
      /AIS has a volume/,
    );
  });
});

describe('operating', () => {
  const site = synth();

  it('pruning spares the namespace, the claim and the ConfigMaps of pods that still run', () => {
    for (const [kind, name] of [
      ['Namespace', 'ais'],
      ['PersistentVolumeClaim', 'ais-data'],
      ['ConfigMap', 'ais-config'],
    ])
      expect(site.find(kind, name).metadata.annotations['argocd.argoproj.io/sync-options']).toBe(
        'Prune=false,Delete=false',
      );
  });

  it('another config has other ConfigMaps', () => {
    const maps = (each) => namesOf(applied(each).filter(({ kind }) => kind === 'ConfigMap'));
    expect(new Set([...maps(site), ...maps(synth({ engine: 'duckdb' }))]).size).toBe(4);
  });

  it('every scheduled run has a deadline, and the hourly steps wait for each other', () => {
    const cronJobs = site.objects.filter(({ kind }) => kind === 'CronJob');
    for (const { spec } of cronJobs) expect(spec.jobTemplate.spec.activeDeadlineSeconds).toBeGreaterThan(0);
    const waiting = cronJobs.filter((cronJob) => podOf(cronJob).containers[0].args.includes('--wait-minutes'));
    expect(waiting.map(({ metadata }) => metadata.name)).toEqual(['pm25-ingest', 'pm25-build', 'pm25-predict']);
    const { chart } = embed({ engine: 'spark-operator', kubernetes: { jobs: { build: { deadline_minutes: 20 } } } });
    const { template } = Testing.synth(chart).find(({ metadata }) => metadata.name === 'pm25-build').spec;
    expect(template.driver.template.spec.activeDeadlineSeconds).toBe(1200);
    expect(template.arguments).toContain('--wait-minutes');
  });

  it('a schedule that Kubernetes would refuse fails the synth', () => {
    expect(() => embed({ kubernetes: { jobs: { build: { schedule: '61 * * * *' } } } })).toThrow(
      /"kubernetes.jobs.build.schedule" \(61 \* \* \* \*\) is no cron expression/,
    );
  });
});
