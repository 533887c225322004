import { k8s } from 'cdk8s-plus-27';
import { Construct } from 'constructs';
import { ensureIcebergJob } from '../jobs/ops/maintenance/ensure-iceberg.job.ts';
import { sha256 } from '../support/hash.ts';
import { jobPod } from './job-pod.ts';
import { metadataOf, type SiteProps, WAVES } from './metadata.ts';
import { podTemplate } from './pod.ts';
import { fileOf } from './settings.ts';

/** Creates and extends the tables before the API rolls. It touches only metadata, so it does without Spark. */
export class CreateTables extends Construct {
  constructor(scope: Construct, id: string, { config }: SiteProps) {
    super(scope, id);
    const template = podTemplate(config, jobPod({ ...config, engine: 'duckdb' }, ensureIcebergJob));
    // A Job's template cannot change, so another image or config has to make another Job.
    const name = `create-tables-${sha256(JSON.stringify(template) + fileOf(config)).slice(0, 8)}`;
    const hook = { 'argocd.argoproj.io/hook': 'Sync', 'argocd.argoproj.io/hook-delete-policy': 'BeforeHookCreation' };
    new k8s.KubeJob(this, 'job', {
      metadata: metadataOf(config, name, { ...hook, ...WAVES.tables }),
      spec: { backoffLimit: 4, ttlSecondsAfterFinished: 86_400, template },
    });
  }
}
