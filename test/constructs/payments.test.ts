import { describe, expect, it } from 'vitest';
import { objectsIn, podOf, synth } from '../support/manifests.ts';

const on = { payments: { enabled: true }, kubernetes: { stores: { kafka: true, cassandra: true, hdfs: true } } };
const namesIn = ({ files }, file) =>
  objectsIn(files)
    .filter(({ path }) => path === file)
    .map(({ object }) => `${object.kind} ${object.metadata.name}`);

describe('the payments chart', () => {
  const site = synth(on);

  it('is off unless the config turns it on, and then needs a Kafka', () => {
    expect(Object.keys(synth().files).filter((path) => path.includes('payments'))).toEqual([]);
    expect(() => synth({ payments: { enabled: true } })).toThrow(/needs Kafka/);
    expect(namesIn(site, 'payments.k8s.yaml')).toEqual(
      expect.arrayContaining([
        'KafkaTopic payments.events',
        'Deployment payments-stream',
        'Deployment payments-api',
        'CronJob payments-build',
        'CronJob payments-risk-train',
      ]),
    );
    expect(site.files.Kustomization).toContain('payments.k8s.yaml');
  });

  it('lets the API only write the topics and the stream only read them, each with its own login', () => {
    const rights = (user) =>
      new Set(site.find('KafkaUser', user).spec.authorization.acls.flatMap(({ operations }) => operations));
    expect(['payments-api', 'payments-stream'].map(rights)).toEqual([
      new Set(['Describe', 'Write']),
      new Set(['Describe', 'Read']),
    ]);
    expect(podOf(site.find('Deployment', 'payments-api')).containers[0].env).toContainEqual({
      name: 'KAFKA_PASSWORD',
      valueFrom: { secretKeyRef: { name: 'payments-api', key: 'password' } },
    });
    expect(JSON.stringify(site.find('Deployment', 'pm25-api'))).not.toMatch(/KAFKA|PAYMENTS/);
  });

  it('restarts the stream, as a Deployment or through the operator', () => {
    expect(site.find('Deployment', 'payments-stream').spec).toMatchObject({
      replicas: 1,
      strategy: { type: 'Recreate' },
    });
    expect(synth({ ...on, engine: 'spark-operator' }).find('SparkApplication', 'payments-stream').spec).toMatchObject({
      restartPolicy: { type: 'Always' },
      driver: {
        // The operator starts a stream again only when its spec changes.
        template: {
          spec: { containers: [{ envFrom: [{ configMapRef: { name: expect.stringMatching(/-[0-9a-f]{8}$/) } }] }] },
        },
      },
      arguments: expect.arrayContaining(['--follow']),
    });
  });

  it('points the pods at the stores in the cluster', () => {
    expect(site.find('ConfigMap', 'ais-config').data).toMatchObject({
      KAFKA_BOOTSTRAP_SERVERS: 'ais-kafka-kafka-bootstrap:9093',
      CASSANDRA_HOST: 'cassandra',
      ICEBERG_WAREHOUSE: 'hdfs://hdfs-namenode:8020/warehouse/iceberg',
    });
  });
});

it.each(['pm25-train', 'pm25-predict'])('%s shares the locations out over an Indexed Job', (name) => {
  const { spec } = synth({ model: { shards: 3 } }).find('CronJob', name).spec.jobTemplate;
  expect(spec).toMatchObject({ completionMode: 'Indexed', completions: 3, parallelism: 3 });
  expect(spec.template.spec.containers[0].args.slice(-2)).toEqual(['--shard-count', '3']);
});

it('trajectories are shared out over an Indexed Job', () => {
  const job = synth({ hysplit: { shards: 4 } }).find('Job', 'hysplit-run');
  expect([job.spec, podOf(job).containers[0].args]).toMatchObject([
    { completionMode: 'Indexed', completions: 4 },
    ['hysplit-run', '--shard-count', '4'],
  ]);
});
