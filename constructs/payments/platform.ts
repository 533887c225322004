import { isDeepStrictEqual } from 'node:util';
import { Chart } from 'cdk8s';
import { Construct } from 'constructs';
import { cassandraSecrets, chargebacksTopic } from '../../config/plain.ts';
import type { Config } from '../../config/schema.ts';
import { kafkaSecrets, type Secret } from '../../jobs/framework/kubernetes/secrets.ts';
import { paymentJobs, STREAM_USER } from '../../jobs/payments/list.ts';
import { UsageError } from '../../support/errors.ts';
import { TOKEN_KEY } from '../../tables/payment-tokens.ts';
import { KafkaAccess } from '../kafka-access.ts';
import { ServiceMonitoring } from '../monitoring.ts';
import { allowHttp } from '../network-policies.ts';
import { Schedules } from '../schedules.ts';
import { type AisPlatformProps, siteConfig } from '../site-config.ts';
import { WebService } from '../web-service.ts';
import { paymentAlerts, paymentPanels } from './monitoring.ts';

const API = 'payments-api';
const PARTITIONS = 12;

export function paymentsApiSecrets(config: Config): Secret[] {
  return [
    'PAYMENTS_SIGNING_KEYS',
    TOKEN_KEY,
    'PAYMENTS_READ_TOKENS',
    ...kafkaSecrets(config, API),
    ...cassandraSecrets(config.cassandra),
  ];
}

/**
 * The payments pipeline. It runs in the namespace of an `AisPlatform` with the same config, and uses its settings.
 * That platform makes one, unless the app already has. One that is made later adds nothing, and has the same parts.
 */
export class PaymentsPlatform extends Construct {
  readonly schedules: Schedules;
  readonly api: WebService;
  private readonly config: Config | undefined;

  /** The last one for this namespace in the app of `scope`. */
  static find(scope: Construct, namespace: string): PaymentsPlatform | undefined {
    const all = scope.node.root.node.findAll().filter((each) => each instanceof PaymentsPlatform);
    return all.findLast((each) => each.config?.kubernetes.namespace === namespace);
  }

  constructor(scope: Construct, id: string, props: AisPlatformProps = {}) {
    super(scope, id);
    const config = siteConfig(this, props);
    const earlier = PaymentsPlatform.find(this, config.kubernetes.namespace);
    this.config = config;
    if (!config.payments.enabled) throw new UsageError('The payments pipeline is off; set "payments.enabled".');
    if (!config.kafka.bootstrap_servers) {
      throw new UsageError(
        'The payments pipeline needs Kafka; set "kafka.bootstrap_servers", or "kubernetes.strimzi.cluster".',
      );
    }
    if (earlier) {
      const { warn = console.warn } = props;
      const cause = `${earlier.node.path} already holds the payments pipeline`;
      const remedy = 'make the PaymentsPlatform before the AisPlatform';
      if (!isDeepStrictEqual(earlier.config, config)) throw new UsageError(`${cause}, with another config; ${remedy}.`);
      if (Chart.of(earlier.api) !== Chart.of(this)) warn(`${cause}, so its objects stay in that chart; ${remedy}.`);
      this.schedules = earlier.schedules;
      this.api = earlier.api;
      return;
    }
    const topics = [config.payments.topic, chargebacksTopic(config.payments)];
    new KafkaAccess(this, 'kafka', { config, topics, partitions: PARTITIONS, writers: [API], readers: [STREAM_USER] });
    this.schedules = new Schedules(this, 'jobs', { config, jobs: paymentJobs });
    this.api = new WebService(this, 'api', {
      config,
      name: API,
      command: API,
      section: 'payments_api',
      secrets: paymentsApiSecrets(config),
      publicPaths: { '/ingest': 'Exact', '/chargebacks': 'Exact', '/api': 'Prefix' },
    });
    if (config.kubernetes.network_policies) allowHttp(this, config, API);
    if (config.kubernetes.monitoring.enabled) {
      new ServiceMonitoring(this, 'monitoring', {
        config,
        name: 'payments',
        service: API,
        rules: paymentAlerts(config, API),
        panels: paymentPanels(config, API),
      });
    }
  }
}
