import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { workloadName } from '../../jobs/framework/contract/job.ts';
import { jobs } from '../../jobs/list.ts';
import { podOf, synth } from '../support/manifests.ts';

const sparkJobs = jobs.filter(({ runtime, workload }) => runtime === 'spark' && !workload.continuous);
const everything = { payments: { enabled: true }, kafka: { bootstrap_servers: 'kafka:9092' } };
const sized = { jobs: { build: { spark: { executor_instances: 8, executor_memory: '6g' }, schedule: '5 * * * *' } } };

describe('engine: spark', () => {
  const { find } = synth({ kubernetes: sized, ...everything });

  it.each(sparkJobs.map((job) => [job.name, job]))('submits %s from a Job', (name, job) => {
    const pod = podOf(find('Job', workloadName(job)));
    expect(pod).toMatchObject({
      serviceAccountName: 'spark',
      automountServiceAccountToken: true,
      restartPolicy: 'Never',
    });
    expect(pod.containers[0].image).toBe('ais-spark-runtime:local');
    expect(pod.containers[0].args.slice(0, 2)).toEqual(['submit', name]);
  });

  it('sizes a job from the config', () => {
    expect(podOf(find('CronJob', 'pm25-build')).containers[0].args.join(' ')).toMatch(
      /--executor-instances 8 --executor-memory 6g/,
    );
  });

  it('lets the driver create executors and clean up after them', () => {
    expect(find('Role', 'spark').rules[0]).toMatchObject({
      resources: ['pods', 'services', 'configmaps', 'persistentvolumeclaims'],
      verbs: expect.arrayContaining(['create', 'watch', 'deletecollection']),
    });
    expect(find('RoleBinding', 'spark').subjects).toEqual([
      { kind: 'ServiceAccount', name: 'spark', namespace: 'ais' },
    ]);
  });

  it('refuses the Hadoop catalog on S3, which the embedded engine may use', () => {
    const kubernetes = { storage: { warehouse: 's3://lake/ais' } };
    expect(() => synth({ kubernetes })).toThrow(/two writers could overwrite each other/);
    expect(synth({ kubernetes, engine: 'duckdb' }).find('ConfigMap', 'ais-config').data.ICEBERG_WAREHOUSE).toBe(
      's3://lake/ais',
    );
  });
});

describe('engine: spark-operator', () => {
  const { find } = synth({ engine: 'spark-operator', kubernetes: sized, ...everything });

  it('has an application for each Spark job in place of the submit Job', () => {
    for (const job of sparkJobs) {
      expect(find('SparkApplication', workloadName(job)).spec.arguments).toEqual(
        expect.arrayContaining(['ais', job.name, '--engine', 'spark']),
      );
      expect(find('Job', workloadName(job))).toBeUndefined();
    }
    expect(find('ScheduledSparkApplication', 'pm25-build').spec).toMatchObject({
      schedule: '5 * * * *',
      template: {
        executor: { instances: 8, memory: '6g' },
        driver: { template: { spec: { serviceAccountName: 'spark' } } },
      },
    });
  });

  it('names the version of Spark that is installed', () => {
    expect(readFileSync('scripts/spark/requirements.txt', 'utf8')).toContain(
      `==${find('SparkApplication', 'pm25-build').spec.sparkVersion}`,
    );
  });
});

it('engine: duckdb needs no Spark at all', () => {
  const { find, objects } = synth({ engine: 'duckdb' });
  expect(podOf(find('Job', 'pm25-build')).containers[0]).toMatchObject({
    image: 'ais-ml-runtime:local',
    args: ['build', '--pipeline', 'air', '--hourly'],
  });
  expect(
    objects.filter(
      (object) => object.metadata.name === 'spark' || podOf(object)?.containers[0].image.includes('spark'),
    ),
  ).toEqual([]);
});
