import { k8s } from 'cdk8s-plus-27';
import { Construct } from 'constructs';
import { API_PORT } from '../config/cluster.ts';
import type { Secret } from '../jobs/framework/kubernetes/secrets.ts';
import { UsageError } from '../support/errors.ts';
import { Account } from './accounts.ts';
import { metadataOf, type SiteProps, WAVES } from './metadata.ts';
import { podTemplate } from './pod.ts';
import { configChecksum } from './settings.ts';

export interface WebServiceProps extends SiteProps {
  readonly name: string;
  /** What follows `ais`. */
  readonly command: string;
  /** The section of `kubernetes` that sizes it. */
  readonly section: 'api' | 'payments_api';
  /** What an Ingress lets in, with each path's type. The probes and the metrics stay inside the cluster. */
  readonly publicPaths: Readonly<Record<string, string>>;
  /** @default none */
  readonly secrets?: readonly Secret[];
}

/** An API: its Deployment, Service and disruption budget, and if the config asks an autoscaler and an Ingress. */
export class WebService extends Construct {
  constructor(scope: Construct, id: string, { config, name, command, section, publicPaths, secrets }: WebServiceProps) {
    super(scope, id);
    const { replicas, max_replicas, resources, ingress } = config.kubernetes[section];
    if (max_replicas && max_replicas < replicas)
      throw new UsageError(`"kubernetes.${section}.max_replicas" is under "replicas"; raise it.`);
    const metadata = metadataOf(config, name, WAVES.workloads);
    new Account(this, 'account', { config, name });
    const port = k8s.IntOrString.fromString('http');
    const template = podTemplate(config, {
      name,
      image: 'api',
      account: name,
      args: [command],
      resources,
      warehouse: 'read',
      secrets,
      annotations: configChecksum(config),
      container: {
        ports: [{ name: 'http', containerPort: API_PORT }],
        startupProbe: { httpGet: { path: '/healthz', port }, periodSeconds: 2, failureThreshold: 30 },
        livenessProbe: { httpGet: { path: '/healthz', port }, periodSeconds: 20, timeoutSeconds: 3 },
        readinessProbe: {
          httpGet: { path: '/readyz', port },
          periodSeconds: 10,
          timeoutSeconds: Math.ceil(config.api.ready_timeout_seconds) + 1,
        },
      },
    });
    const selector = { matchLabels: metadata.labels };
    // With a count here, every apply would undo the autoscaler's.
    new k8s.KubeDeployment(this, 'deployment', {
      metadata,
      spec: { replicas: max_replicas ? undefined : replicas, selector, template },
    });
    new k8s.KubeService(this, 'service', {
      metadata,
      spec: { selector: metadata.labels, ports: [{ name: 'http', port: 80, targetPort: port }] },
    });
    new k8s.KubePodDisruptionBudget(this, 'budget', {
      metadata,
      spec: { selector, maxUnavailable: k8s.IntOrString.fromNumber(1) },
    });
    if (max_replicas) {
      new k8s.KubeHorizontalPodAutoscalerV2(this, 'autoscaler', {
        metadata,
        spec: {
          scaleTargetRef: { apiVersion: 'apps/v1', kind: 'Deployment', name },
          minReplicas: replicas,
          maxReplicas: max_replicas,
          metrics: [
            { type: 'Resource', resource: { name: 'cpu', target: { type: 'Utilization', averageUtilization: 80 } } },
          ],
        },
      });
    }
    if (ingress) {
      const backend = { service: { name, port: { name: 'http' } } };
      const paths = Object.entries(publicPaths).map(([path, pathType]) => ({ path, pathType, backend }));
      new k8s.KubeIngress(this, 'ingress', {
        metadata,
        spec: {
          ingressClassName: ingress.class_name,
          tls: ingress.tls_secret ? [{ hosts: [ingress.host], secretName: ingress.tls_secret }] : undefined,
          rules: [{ host: ingress.host, http: { paths } }],
        },
      });
    }
  }
}
