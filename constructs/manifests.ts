import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { App, Chart, Yaml } from 'cdk8s';
import { mapValues } from 'es-toolkit/object/mapValues';
import { parseConfig } from '../config/load.ts';
import type { ConfigInput } from '../config/schema.ts';
import { isDeployed, workloadName } from '../jobs/framework/contract/job.ts';
import { jobs } from '../jobs/list.ts';
import { argoApplication, exampleSecret } from './examples.ts';
import { PaymentsPlatform } from './payments/platform.ts';
import { AisPlatform } from './platform.ts';
import type { AisPlatformProps } from './site-config.ts';
import { OPERATOR_IMAGE_FIELDS } from './spark-operator-job.ts';
import { oneOffJob } from './workload.ts';

const PAYMENTS = 'payments.k8s.yaml';
const IMAGE_FIELDS = 'KustomizeImageFields';

/** The text of every file of a deployment, by path. Only the top folder is meant to be applied as a whole. */
export function manifestFiles(given: ConfigInput = {}, warn?: AisPlatformProps['warn']): Record<string, string> {
  const app = new App();
  const charts: Record<string, Chart> = { 'ais.k8s.yaml': new Chart(app, 'ais') };
  if (parseConfig(given).payments.enabled) {
    charts[PAYMENTS] = new Chart(app, 'payments');
    new PaymentsPlatform(charts[PAYMENTS], 'payments', { config: given });
  }
  const { config, airflow } = new AisPlatform(charts['ais.k8s.yaml'] as Chart, 'platform', { config: given, warn });
  const hasOperator = config.engine === 'spark-operator';
  const files: Record<string, string> = {
    ...mapValues(charts, yamlOf),
    // Without an extension, kustomize finds these and `kubectl apply -f` passes over them.
    Kustomization: Yaml.stringify({
      apiVersion: 'kustomize.config.k8s.io/v1beta1',
      kind: 'Kustomization',
      resources: Object.keys(charts),
      ...(hasOperator && { configurations: [IMAGE_FIELDS] }),
    }),
    ...(hasOperator && { [IMAGE_FIELDS]: Yaml.stringify({ images: OPERATOR_IMAGE_FIELDS }) }),
    'examples/secret.yaml': Yaml.stringify(exampleSecret(config)),
    'examples/argocd-application.yaml': Yaml.stringify(argoApplication(config)),
  };
  for (const [name, text] of Object.entries(airflow?.files ?? {})) files[`dags/${name}`] = text;
  for (const job of jobs.filter((each) => isDeployed(config, each) && !each.workload?.continuous)) {
    const chart = new Chart(new App(), 'ais');
    oneOffJob(chart, config, job);
    files[`jobs/${workloadName(job)}.k8s.yaml`] = yamlOf(chart);
  }
  return files;
}

/** Returns how many files it wrote. Ours from another config are removed, or they would still be applied. */
export function writeManifests(config: ConfigInput, folder: string, warn?: AisPlatformProps['warn']): number {
  const files = Object.entries(manifestFiles(config, warn));
  const jobFiles = jobs.map((job) => `jobs/${workloadName(job)}.k8s.yaml`);
  for (const path of [PAYMENTS, IMAGE_FIELDS, 'dags/ais_dags.py', 'dags/ais_dags.json', ...jobFiles])
    rmSync(join(folder, path), { force: true });
  for (const [path, text] of files) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  return files.length;
}

function yamlOf(chart: Chart): string {
  return Yaml.stringify(...chart.toJson());
}
