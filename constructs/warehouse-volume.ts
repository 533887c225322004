import { k8s } from 'cdk8s-plus-27';
import { Construct } from 'constructs';
import { CLAIM } from '../jobs/framework/kubernetes/pod.ts';
import { metadataOf, type SiteProps, WAVES } from './metadata.ts';

/** Holds the warehouse and the models when they are not in HDFS or S3. */
export class WarehouseVolume extends Construct {
  constructor(scope: Construct, id: string, { config }: SiteProps) {
    super(scope, id);
    const { size, storage_class, access_mode } = config.kubernetes.volume;
    new k8s.KubePersistentVolumeClaim(this, 'claim', {
      // Removing the application must not remove the data. A claim may bind only with its first pod, so they share a wave.
      metadata: metadataOf(config, CLAIM, {
        'argocd.argoproj.io/sync-options': 'Prune=false,Delete=false',
        ...WAVES.tables,
      }),
      spec: {
        accessModes: [access_mode],
        storageClassName: storage_class,
        resources: { requests: { storage: k8s.Quantity.fromString(size) } },
      },
    });
  }
}
