import { ApiObject, Chart, JsonPatch } from 'cdk8s';
import { Namespace, type PersistentVolumeClaim, type ServiceAccount } from 'cdk8s-plus-27';
import { Construct } from 'constructs';
import { API_SERVICE, API_TOKENS, usesVolume } from '../config/cluster.ts';
import { WEBHOOK_URL } from '../config/constants.ts';
import type { Config } from '../config/schema.ts';
import { bronzeJobs } from '../jobs/air/sources/bronze.job.ts';
import { JOBS_USER } from '../jobs/framework/kubernetes/secrets.ts';
import { jobs } from '../jobs/list.ts';
import { paymentJobs } from '../jobs/payments/list.ts';
import { UsageError } from '../support/errors.ts';
import { Account, JOBS_ACCOUNT, SPARK_RULES } from './accounts.ts';
import { AirflowDags } from './airflow/airflow-dags.ts';
import { KafkaAccess } from './kafka-access.ts';
import { KEEP } from './metadata.ts';
import { Monitoring } from './monitoring.ts';
import { NetworkPolicies } from './network-policies.ts';
import { PaymentsPlatform } from './payments/platform.ts';
import { Schedules } from './schedules.ts';
import { Settings } from './settings.ts';
import { SetupJobs } from './setup-jobs.ts';
import { type AisPlatformProps, siteConfig } from './site-config.ts';
import { Stores } from './stores/stores.ts';
import { WarehouseVolume } from './warehouse-volume.ts';
import { WebService } from './web-service.ts';

/** All that one apply needs to end in a served forecast. A member is undefined where the config has no use for it. */
export class AisPlatform extends Construct {
  /** As the pods see it. */
  readonly config: Config;
  readonly namespace: Namespace | undefined;
  readonly settings: Settings;
  readonly jobsAccount: ServiceAccount;
  readonly sparkAccount: ServiceAccount | undefined;
  readonly volume: PersistentVolumeClaim | undefined;
  readonly setup: SetupJobs;
  readonly stores: Stores;
  readonly schedules: Schedules;
  readonly airflow: AirflowDags | undefined;
  readonly networkPolicies: NetworkPolicies | undefined;
  readonly monitoring: Monitoring | undefined;
  readonly api: WebService;

  constructor(scope: Construct, id: string, props: AisPlatformProps = {}) {
    super(scope, id);
    const config = siteConfig(this, props);
    const { kubernetes } = config;
    this.config = config;
    const unknown = Object.keys(kubernetes.jobs).find((name) => !jobs.some((job) => job.name === name && job.workload));
    if (unknown) throw new UsageError(`"kubernetes.jobs" names ${unknown}, which has no manifest; see "ais jobs".`);
    const { warn = console.warn } = props;
    if (config.alerts.webhook_url) {
      warn(
        `"alerts.webhook_url" is written into the manifests, where anyone who reads them can use it; move it to the key ${WEBHOOK_URL} of the Secret ${kubernetes.secret}.`,
      );
    }

    if (kubernetes.create_namespace) {
      // Its deletion would take the claims with it, whatever they say themselves.
      const labels = { 'pod-security.kubernetes.io/enforce': 'restricted' };
      this.namespace = new Namespace(this, 'namespace', {
        metadata: { name: kubernetes.namespace, labels, annotations: KEEP },
      });
      // A chart gives its namespace to all of its objects.
      if (Chart.of(this).namespace) ApiObject.of(this.namespace).addJsonPatch(JsonPatch.remove('/metadata/namespace'));
    }
    this.settings = new Settings(this, 'settings', { config });
    this.jobsAccount = new Account(this, 'jobs-account', { config, name: JOBS_ACCOUNT })
      .serviceAccount as ServiceAccount;
    if (config.engine !== 'duckdb') {
      const name = config.spark.service_account;
      this.sparkAccount = new Account(this, 'spark-account', { config, name, rules: SPARK_RULES }).serviceAccount;
    }
    if (usesVolume(config)) this.volume = new WarehouseVolume(this, 'volume', { config });
    this.setup = new SetupJobs(this, 'setup', { config });
    this.stores = new Stores(this, 'stores', { config });
    const topics = bronzeJobs.map(({ topic }) => topic);
    new KafkaAccess(this, 'kafka', { config, topics, partitions: 3, writers: [JOBS_USER], readers: [JOBS_USER] });
    this.schedules = new Schedules(this, 'jobs', { config, jobs: jobs.filter((job) => !paymentJobs.includes(job)) });
    if (config.orchestrator === 'airflow') this.airflow = new AirflowDags(this, 'airflow', { config });
    if (kubernetes.network_policies) this.networkPolicies = new NetworkPolicies(this, 'network', { config });
    if (kubernetes.monitoring.enabled) this.monitoring = new Monitoring(this, 'monitoring', { config });
    this.api = new WebService(this, 'api', {
      config,
      name: API_SERVICE,
      command: 'serve',
      section: 'api',
      publicPaths: { '/': 'Exact', '/openapi.json': 'ImplementationSpecific', '/api': 'Prefix' },
      readinessPath: '/readyz?or=forecast',
      secrets: config.api.require_token ? [API_TOKENS] : [],
    });
    if (config.payments.enabled && !this.payments) PaymentsPlatform.asPartOf(this, props);
  }

  /** Its own, or the one that the app makes by itself for this namespace. */
  get payments(): PaymentsPlatform | undefined {
    return PaymentsPlatform.find(this, this.config.kubernetes.namespace);
  }
}
