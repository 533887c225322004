import { ApiObject } from 'cdk8s';
import { k8s } from 'cdk8s-plus-27';
import { Construct } from 'constructs';
import { LOCKED_DOWN, PART_OF_LABEL, restrictedTo } from '../../jobs/framework/kubernetes/pod.ts';
import { podSettingsOf, withPodSettings } from '../../jobs/framework/kubernetes/pod-settings.ts';
import { metadataOf, type SiteProps } from '../metadata.ts';

export interface StatefulProps extends SiteProps {
  readonly name: string;
  readonly image: string;
  readonly replicas: number;
  /** The image's own user. */
  readonly userId: number;
  readonly script: string;
  readonly env: Readonly<Record<string, string>>;
  /** It is ready once the first one answers. */
  readonly ports: Readonly<Record<string, number>>;
  readonly memory: string;
  readonly dataFolder: string;
}

/** A store with a volume a pod, behind a headless Service. Only our own pods can reach it. */
export class Stateful extends Construct {
  constructor(
    scope: Construct,
    id: string,
    { config, name, image, replicas, userId, script, env, ports, memory, dataFolder }: StatefulProps,
  ) {
    super(scope, id);
    const metadata = metadataOf(config, name);
    const { labels } = metadata;
    const named = Object.entries(ports);
    new k8s.KubeService(this, 'service', {
      metadata,
      // A node must find itself and its peers by name before it is ready.
      spec: {
        clusterIp: 'None',
        publishNotReadyAddresses: true,
        selector: labels,
        ports: named.map(([portName, port]) => ({ name: portName, port })),
      },
    });
    const container = {
      name,
      image,
      command: ['sh', '-ec', script],
      securityContext: LOCKED_DOWN,
      env: Object.entries(env).map(([variable, value]) => ({ name: variable, value })),
      ports: named.map(([portName, containerPort]) => ({ name: portName, containerPort })),
      resources: { requests: { cpu: '500m', memory }, limits: { cpu: '2', memory } },
      readinessProbe: { tcpSocket: { port: named[0]?.[1] }, periodSeconds: 10 },
      volumeMounts: [
        { name: 'data', mountPath: dataFolder },
        { name: 'scratch', mountPath: '/tmp' },
      ],
    };
    const claim = {
      accessModes: ['ReadWriteOnce'],
      storageClassName: config.kubernetes.volume.storage_class,
      resources: { requests: { storage: config.kubernetes.stores.size } },
    };
    const pod = {
      automountServiceAccountToken: false,
      enableServiceLinks: false,
      securityContext: restrictedTo(userId),
      containers: [container],
      volumes: [{ name: 'scratch', emptyDir: {} }],
    };
    // The typed binding would drop from `kubernetes.pod` what it does not know.
    new ApiObject(this, 'set', {
      ...k8s.KubeStatefulSet.GVK,
      metadata,
      spec: {
        serviceName: name,
        replicas,
        selector: { matchLabels: labels },
        template: withPodSettings({ metadata: { labels }, spec: pod }, podSettingsOf(config)),
        volumeClaimTemplates: [{ metadata: { name: 'data' }, spec: claim }],
      },
    });
    new k8s.KubeNetworkPolicy(this, 'policy', {
      metadata,
      spec: {
        podSelector: { matchLabels: labels },
        policyTypes: ['Ingress'],
        ingress: [{ from: [{ podSelector: { matchLabels: { [PART_OF_LABEL]: 'ais' } } }] }],
      },
    });
  }
}
