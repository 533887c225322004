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
 * That platform has one of its own; one that an app makes by itself, as for another chart, takes its place.
 */
export class PaymentsPlatform extends Construct {
  readonly schedules: Schedules;
  readonly api: WebService;
  private readonly namespace: string;
  private isImplied = false;

  static asPartOf(platform: Construct, props: AisPlatformProps): void {
    new PaymentsPlatform(platform, 'payments', props).isImplied = true;
  }

  /** The one for this namespace in the app of `scope`. */
  static find(scope: Construct, namespace: string): PaymentsPlatform | undefined {
    const all = scope.node.root.node.findAll().filter((each) => each instanceof PaymentsPlatform);
    return all.find((each) => each.namespace === namespace);
  }

  constructor(scope: Construct, id: string, props: AisPlatformProps = {}) {
    super(scope, id);
    const config = siteConfig(this, props);
    const earlier = PaymentsPlatform.find(this, config.kubernetes.namespace);
    if (earlier?.isImplied) earlier.node.scope?.node.tryRemoveChild(earlier.node.id);
    this.namespace = config.kubernetes.namespace;
    if (!config.payments.enabled) throw new UsageError('The payments pipeline is off; set "payments.enabled".');
    if (!config.kafka.bootstrap_servers) {
      throw new UsageError(
        'The payments pipeline needs Kafka; set "kafka.bootstrap_servers", or "kubernetes.strimzi.cluster".',
      );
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
