import { k8s } from 'cdk8s-plus-27';
import { Construct } from 'constructs';
import { API_SERVICE, clusterConfig, usesVolume } from '../config/cluster.ts';
import { parseConfig } from '../config/load.ts';
import type { ConfigInput } from '../config/schema.ts';
import { bronzeJobs } from '../jobs/air/sources/bronze.job.ts';
import { JOBS_USER } from '../jobs/framework/kubernetes/secrets.ts';
import { jobs } from '../jobs/list.ts';
import { paymentJobs } from '../jobs/payments/list.ts';
import { UsageError } from '../support/errors.ts';
import { Account, AIRFLOW_RULES, JOBS_ACCOUNT, SPARK_RULES } from './accounts.ts';
import { CreateTables } from './create-tables.ts';
import { KafkaAccess } from './kafka-access.ts';
import { Monitoring } from './monitoring.ts';
import { NetworkPolicies } from './network-policies.ts';
import { Schedules } from './schedules.ts';
import { Settings } from './settings.ts';
import { Stores } from './stores/stores.ts';
import { WarehouseVolume } from './warehouse-volume.ts';
import { WebService } from './web-service.ts';

export interface AisPlatformProps {
  /** What `ais.yaml` would hold. @default every key's default */
  readonly config?: ConfigInput;
}

/** Everything that stays on the cluster. One-off Jobs are not part of it. */
export class AisPlatform extends Construct {
  constructor(scope: Construct, id: string, props: AisPlatformProps = {}) {
    super(scope, id);
    const config = clusterConfig(parseConfig(props.config ?? {}));
    const unknown = Object.keys(config.kubernetes.jobs).find(
      (name) => !jobs.some((job) => job.name === name && job.workload),
    );
    if (unknown) throw new UsageError(`"kubernetes.jobs" names ${unknown}, which has no manifest; see "ais jobs".`);
    new k8s.KubeNamespace(this, 'namespace', {
      metadata: { name: config.kubernetes.namespace, labels: { 'pod-security.kubernetes.io/enforce': 'restricted' } },
    });
    new Settings(this, 'settings', { config });
    new Account(this, 'jobs-account', { config, name: JOBS_ACCOUNT });
    if (config.engine !== 'duckdb')
      new Account(this, 'spark-account', { config, name: config.spark.service_account, rules: SPARK_RULES });
    if (usesVolume(config)) new WarehouseVolume(this, 'volume', { config });
    new CreateTables(this, 'tables', { config });
    new Stores(this, 'stores', { config });
    const topics = bronzeJobs.map(({ topic }) => topic);
    new KafkaAccess(this, 'kafka', { config, topics, partitions: 3, writers: [JOBS_USER], readers: [JOBS_USER] });
    new Schedules(this, 'jobs', { config, jobs: jobs.filter((job) => !paymentJobs.includes(job)) });
    const { airflow, network_policies, monitoring } = config.kubernetes;
    if (config.orchestrator === 'airflow') {
      const grantTo = { name: airflow.service_account, namespace: airflow.namespace };
      new Account(this, 'airflow-role', { config, name: 'airflow', rules: AIRFLOW_RULES, grantTo });
    }
    if (network_policies) new NetworkPolicies(this, 'network', { config });
    if (monitoring.enabled) new Monitoring(this, 'monitoring', { config });
    const publicPaths = { '/': 'Exact', '/openapi.json': 'ImplementationSpecific', '/api': 'Prefix' };
    new WebService(this, 'api', { config, name: API_SERVICE, command: 'serve', section: 'api', publicPaths });
  }
}
