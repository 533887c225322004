import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { describe, expect, it } from 'vitest';
import { once } from '../../support/collections.ts';
import { synth } from '../support/manifests.ts';
import { hasTestData, needsTestData, testData } from '../support/site.ts';

const VARIANTS = {
  'the defaults': {},
  HDFS: { kubernetes: { storage: { warehouse: 'hdfs://namenode:9000/ais' }, images: { pull_secret: 'images' } } },
  'S3 and the operator': {
    engine: 'spark-operator',
    kubernetes: {
      storage: { warehouse: 's3://lake/ais', catalog_uri: 'http://catalog:8181' },
      jobs: { build: { schedule: '@hourly' } },
    },
  },
  'every option': {
    orchestrator: 'airflow',
    kubernetes: {
      api: { max_replicas: 5, ingress: { host: 'air.example.com', class_name: 'nginx', tls_secret: 'air-tls' } },
      network_policies: true,
      monitoring: { enabled: true, labels: { release: 'prometheus' } },
    },
  },
  'payments and every store': {
    payments: { enabled: true },
    hysplit: { shards: 3 },
    kubernetes: {
      stores: { kafka: true, cassandra: true, hdfs: true },
      payments_api: { max_replicas: 9, ingress: { host: 'pay.example.com' } },
      network_policies: true,
      monitoring: { enabled: true },
    },
  },
  'payments on the operator': {
    engine: 'spark-operator',
    payments: { enabled: true },
    kubernetes: { strimzi: { cluster: 'theirs' } },
  },
  'the embedded engine': {
    engine: 'duckdb',
    kubernetes: { volume: { storage_class: 'fast', access_mode: 'ReadWriteMany' } },
  },
};

/** Reads a schema so that it refuses the fields it does not know. */
function strictSchema(file) {
  return JSON.parse(readFileSync(join(testData, 'schemas', file), 'utf8'), (key, value) => {
    if (key === '$schema' && typeof value === 'string') return undefined;
    // Go's flag for any letter case, which JavaScript lacks. Without it the pattern is only stricter.
    if (key === 'pattern' && typeof value === 'string') return value.replace('(?i)', '');
    if (value?.format === 'int-or-string') return { type: ['string', 'integer'] };
    const closed = value?.type === 'object' && value.properties && !value['x-kubernetes-preserve-unknown-fields'];
    return closed ? { additionalProperties: false, ...value } : value;
  });
}

describe.skipIf(!hasTestData).each(['1.27', '1.36'])(
  `against the schemas of Kubernetes %s${needsTestData}`,
  (version) => {
    const ajv = new Ajv({
      strict: false,
      validateFormats: false,
      validateSchema: false,
      inlineRefs: false,
      code: { optimize: false },
    });
    const definitions = once(() => {
      const schema = strictSchema(`kubernetes-${version}.json`);
      ajv.addSchema(schema, 'k8s');
      return Object.entries(schema.definitions);
    });

    function errorsOf(object) {
      const [apiVersion, group = ''] = object.apiVersion.split('/').reverse();
      const isKind = (kind) => kind.group === group && kind.version === apiVersion && kind.kind === object.kind;
      const [name] =
        definitions().find(([, definition]) => definition['x-kubernetes-group-version-kind']?.some(isKind)) ?? [];
      const id = name ? `k8s#/definitions/${name}` : `crds/${object.kind.toLowerCase()}_${apiVersion}.json`;
      if (!name && !ajv.getSchema(id)) ajv.addSchema(strictSchema(id), id);
      return ajv.validate(id, object) ? [] : `${object.kind} ${object.metadata.name}: ${ajv.errorsText()}`;
    }

    it.each(Object.entries(VARIANTS))('the manifests for %s are valid', (_, config) => {
      const { objects } = synth(config);
      // The operator's schema leaves pod templates open, so they are checked as pods.
      const pods = objects.flatMap(({ spec }) =>
        [spec?.driver, spec?.executor].flatMap((role) =>
          role ? { apiVersion: 'v1', kind: 'Pod', ...role.template } : [],
        ),
      );
      expect([...objects, ...pods].flatMap(errorsOf)).toEqual([]);
    });

    it('an unknown field is not', () => {
      const service = synth().find('Service', 'pm25-api');
      expect(errorsOf({ ...service, spec: { ...service.spec, prots: [] } })).toMatch(/additional properties/);
    });
  },
);
