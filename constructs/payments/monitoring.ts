import type { Config } from '../../config/schema.ts';
import { alert, apiAlerts } from '../alert-rules.ts';
import { apiPanels, type Panel } from '../dashboard.ts';

const MAX_LAG = 500_000;
/** A faster batch is never slow, however fast the others were. */
const MIN_SLOW_SECONDS = 30;

/** From Kafka Exporter, which Strimzi runs. */
function lagOf({ kafka, payments }: Config): string {
  return `sum(kafka_consumergroup_lag{consumergroup="ais-${kafka.topic_prefix}${payments.topic}"})`;
}

function batchSeconds({ kubernetes: { namespace } }: Config): string {
  return `max(ais_payments_batch_seconds{namespace="${namespace}"})`;
}

function cassandraTimeouts({ kubernetes: { namespace } }: Config): string {
  return `max by (client) (increase(ais_cassandra_timeouts_total{namespace="${namespace}"}[10m]))`;
}

export function paymentAlerts(config: Config, service: string): object[] {
  const here = `namespace="${config.kubernetes.namespace}",service="${service}"`;
  const refused = `sum(rate(ais_http_request_duration_seconds_count{${here},status=~"401|409"}[10m]))`;
  const scored = (more = ''): string => `sum(max by (risk) (ais_payments_scored{${here}${more}}))`;
  const usualBatch = `max(quantile_over_time(0.95, ais_payments_batch_seconds{${here}}[1d] offset 1h))`;
  return [
    ...apiAlerts(config, 'Payments', service),
    alert(
      'PaymentsStreamBehind',
      'critical',
      '15m',
      `${lagOf(config)} > ${MAX_LAG}`,
      'The payments stream has stopped or cannot keep up; see its log.',
    ),
    alert(
      'PaymentsRequestsRefused',
      'warning',
      '15m',
      `${refused} > 1`,
      'Requests keep coming unsigned or replayed; check the senders and their clocks.',
    ),
    alert(
      'PaymentsHighRisk',
      'warning',
      '5m',
      `${scored(',risk="high"')} / ${scored()} > ${config.payments.max_high_risk_share}`,
      'Many recent payments have a high risk score; see /api/v1/risk-scores.',
    ),
    alert(
      'PaymentsBatchSlow',
      'warning',
      '15m',
      `${batchSeconds(config)} > (clamp_min(${usualBatch}, ${MIN_SLOW_SECONDS}) or vector(${MIN_SLOW_SECONDS}))`,
      "The stream's batches take longer than the last day's 95th percentile; see its log.",
    ),
    alert(
      'PaymentsCassandraTimeouts',
      'warning',
      '10m',
      `${cassandraTimeouts(config)} > 0`,
      'Requests of the {{ $labels.client }} to Cassandra keep timing out; check its load and its nodes.',
    ),
  ];
}

export function paymentPanels(config: Config, service: string): Panel[] {
  return [
    ['Events waiting in Kafka', 'short', lagOf(config)],
    ["The stream's batch time", 's', batchSeconds(config)],
    ['Cassandra timeouts in 10 minutes', 'short', cassandraTimeouts(config)],
    ...apiPanels(config, service),
  ];
}
