// For a Prometheus Operator and a Grafana with its dashboard sidecar, which must already be installed.
import { k8s } from 'cdk8s-plus-27';
import { Construct } from 'constructs';
import { API_SERVICE } from '../config/cluster.ts';
import type { Config } from '../config/schema.ts';
import { PodMonitor, PrometheusRule, ServiceMonitor } from '../imports/monitoring.coreos.com.ts';
import { labelsOf } from '../jobs/framework/kubernetes/pod.ts';
import { alertRules } from './alert-rules.ts';
import { dashboard, forecastPanels, type Panel } from './dashboard.ts';
import { metadataOf, type SiteProps } from './metadata.ts';

function selected(config: Config, name: string, labels = config.kubernetes.monitoring.labels): k8s.ObjectMeta {
  return { ...metadataOf(config, name), labels: { ...labelsOf(name), ...labels } };
}

export interface ServiceMonitoringProps extends SiteProps {
  /** Of the rules and the dashboard. */
  readonly name: string;
  readonly service: string;
  readonly rules: readonly object[];
  readonly panels: readonly Panel[];
}

export class ServiceMonitoring extends Construct {
  constructor(scope: Construct, id: string, { config, name, service, rules, panels }: ServiceMonitoringProps) {
    super(scope, id);
    new ServiceMonitor(this, 'api', {
      metadata: selected(config, service),
      spec: {
        selector: { matchLabels: labelsOf(service) },
        endpoints: [{ port: 'http', path: '/metrics', interval: '30s' }],
      },
    });
    new PrometheusRule(this, 'alerts', { metadata: selected(config, name), spec: { groups: [{ name, rules }] } });
    new k8s.KubeConfigMap(this, 'dashboard', {
      metadata: selected(config, `${name}-dashboard`, { grafana_dashboard: '1' }),
      data: { [`${name}.json`]: JSON.stringify(dashboard(config, name, panels), null, 2) },
    });
  }
}

export class Monitoring extends Construct {
  constructor(scope: Construct, id: string, { config }: SiteProps) {
    super(scope, id);
    new ServiceMonitoring(this, 'forecast', {
      config,
      name: 'ais',
      service: API_SERVICE,
      rules: alertRules(config),
      panels: forecastPanels(config),
    });
    const pods = (name: string, matchLabels: Record<string, string>, port: string, paths: string[]): void => {
      const podMetricsEndpoints = paths.map((path) => ({ port, path, interval: '15s' }));
      const spec = { selector: { matchLabels }, podMetricsEndpoints };
      new PodMonitor(this, name, { metadata: selected(config, name), spec });
    };
    if (config.engine !== 'duckdb')
      pods('spark', { 'spark-role': 'driver' }, 'spark-ui', ['/metrics/prometheus/', '/metrics/executors/prometheus/']);
    const { stores, strimzi } = config.kubernetes;
    if (stores.kafka)
      pods('kafka-exporter', { 'strimzi.io/name': `${strimzi.cluster}-kafka-exporter` }, 'tcp-prometheus', [
        '/metrics',
      ]);
  }
}
