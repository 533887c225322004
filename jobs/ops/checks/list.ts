import { type Check, skipped } from './check.ts';

export const tables = (): Promise<typeof import('./tables.ts')> => import('./tables.ts');

export const models = (): Promise<typeof import('./models.ts')> => import('./models.ts');

export const services = (): Promise<typeof import('./services.ts')> => import('./services.ts');

/** A laptop's default kubeconfig may be for any cluster, so it is never used unasked. The client is slow to load. */
export async function inCluster(name: keyof typeof import('./cluster.ts')): Promise<Check> {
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
