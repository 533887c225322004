import { servingFeatures } from '../../../tables/features.ts';
import { modelRegistry } from '../../../tables/models.ts';
import { forecastScores, predictions } from '../../../tables/predictions.ts';
import { featureVersion, locationFlags } from '../../framework/contract/common-flags.ts';
import { choice, valued } from '../../framework/contract/flag.ts';
import { defineJob } from '../../framework/contract/job.ts';
import { type Check, skipped } from './check.ts';

const tables = (): Promise<typeof import('./tables.ts')> => import('./tables.ts');
const models = (): Promise<typeof import('./models.ts')> => import('./models.ts');
const services = (): Promise<typeof import('./services.ts')> => import('./services.ts');

/** A laptop's default kubeconfig may be for any cluster, so it is never used unasked. The client is slow to load. */
async function inCluster(name: keyof typeof import('./cluster.ts')): Promise<Check> {
  if (process.env.KUBERNETES_SERVICE_HOST || process.env.KUBECONFIG) return (await import('./cluster.ts'))[name];
  return { ofSite: async () => skipped('this is not a pod, and KUBECONFIG is not set') };
}

/** Every check, by name. */
export const CHECKS = {
  'serving-freshness': async () => (await tables()).servingFreshness,
  'prediction-freshness': async () => (await tables()).predictionFreshness,
  'feature-null-ratio': async () => (await tables()).featureNullRatio,
  'duplicate-predictions': async () => (await tables()).duplicatePredictions,
  'model-registry': async () => (await models()).productionModels,
  'schema-hash': async () => (await models()).schemaHashes,
  'forecast-skill': async () => (await models()).forecastSkill,
  'feature-drift': async () => (await models()).featureDrift,
  'api-readiness': async () => (await services()).apiReadiness,
  connectivity: async () => (await services()).connectivity,
  'inference-cronjob': () => inCluster('inferenceCronJob'),
  'spark-job': () => inCluster('sparkDrivers'),
} satisfies Record<string, () => Promise<Check>>;

export type CheckName = keyof typeof CHECKS;

const NAMES = Object.keys(CHECKS) as CheckName[];
const oneCheck = choice(NAMES, '');

export const checkFlags = {
  check: valued('NAME', `only this check, or several separated by commas: ${NAMES.join(', ')}`, (names) =>
    names.split(',').map(oneCheck.parse),
  ),
  ...locationFlags,
  featureVersion,
};

export const checkJob = defineJob({
  name: 'check',
  aliases: ['check-pm25-serving'],
  summary: 'check the data, the models and the services; exits with 1 when a check fails',
  flags: checkFlags,
  reads: [servingFeatures, modelRegistry, predictions, forecastScores],
  writes: [],
  runtime: 'ml',
  workload: {
    name: 'pm25-serving-check',
    args: () => ['--all-locations'],
    schedule: '25 * * * *',
    rights: [
      { apiGroups: ['batch'], resources: ['cronjobs', 'jobs'], verbs: ['get', 'list'] },
      { apiGroups: [''], resources: ['pods'], verbs: ['list'] },
    ],
  },
  run: async (context, flags) => (await import('./run-checks.ts')).runChecks(context, flags),
});
