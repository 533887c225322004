import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { App, Chart, Yaml } from 'cdk8s';
import { clusterConfig } from '../config/cluster.ts';
import type { Config } from '../config/schema.ts';
import { isDeployed, workloadName } from '../jobs/framework/contract/job.ts';
import { jobs } from '../jobs/list.ts';
import { dagFiles } from './airflow/dags.ts';
import { argoApplication, exampleSecret } from './examples.ts';
import { PaymentsPlatform } from './payments/platform.ts';
import { AisPlatform } from './platform.ts';
import { Workload } from './workload.ts';

const PAYMENTS = 'payments.k8s.yaml';

/** The text of every file of a deployment, by path. Only the top folder is meant to be applied as a whole. */
export function manifestFiles(given: Config): Record<string, string> {
  const config = clusterConfig(given);
  const applied = {
    'ais.k8s.yaml': chartYaml((chart) => new AisPlatform(chart, 'platform', { config: given })),
    ...(config.payments.enabled && {
      [PAYMENTS]: chartYaml((chart) => new PaymentsPlatform(chart, 'payments', { config: given })),
    }),
  };
  const files: Record<string, string> = {
    ...applied,
    // Without an extension, kustomize finds it and `kubectl apply -f` passes over it.
    Kustomization: Yaml.stringify({
      apiVersion: 'kustomize.config.k8s.io/v1beta1',
      kind: 'Kustomization',
      resources: Object.keys(applied),
    }),
    'examples/secret.yaml': Yaml.stringify(exampleSecret(config)),
    'examples/argocd-application.yaml': Yaml.stringify(argoApplication(config)),
  };
  if (config.orchestrator === 'airflow')
    for (const [name, text] of Object.entries(dagFiles(config))) files[`dags/${name}`] = text;
  for (const job of jobs.filter((each) => isDeployed(config, each) && !each.workload?.continuous)) {
    files[`jobs/${workloadName(job)}.k8s.yaml`] = chartYaml((chart) => new Workload(chart, 'job', { config, job }));
  }
  return files;
}

/** Returns how many files it wrote. Ours from another config are removed, or they would still be applied. */
export function writeManifests(config: Config, folder: string): number {
  const files = Object.entries(manifestFiles(config));
  const jobFiles = jobs.map((job) => `jobs/${workloadName(job)}.k8s.yaml`);
  for (const path of [PAYMENTS, 'dags/ais_dags.py', 'dags/ais_dags.json', ...jobFiles])
    rmSync(join(folder, path), { force: true });
  for (const [path, text] of files) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  return files.length;
}

function chartYaml(fill: (chart: Chart) => void): string {
  const app = new App();
  fill(new Chart(app, 'ais'));
  return app.synthYaml();
}
