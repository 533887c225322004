import { modelRegistry } from '../../../../tables/models.ts';
import { locationsOrAll } from '../../../framework/contract/common-flags.ts';
import type { Context } from '../../../framework/contract/context.ts';
import type { TableJobFlags } from '../../../framework/table-job/flags.ts';
import { runSteps } from '../../../framework/table-job/steps.ts';
import { chosenFeatures, featureSets } from '../../features/feature-sets.ts';
import { servingFeaturesJob } from '../../features/serving-features.job.ts';
import { pinnedFeatureVersion } from '../model/stored.ts';

/** Unless the config pins a feature version, `predict` follows the production models, so a build keeps up theirs too. */
export async function buildProductionFeatures(context: Context, flags: TableJobFlags): Promise<void> {
  const { config, warehouse } = context;
  if (pinnedFeatureVersion(context)) return;
  const location_id = locationsOrAll(config, flags).map(({ id }) => id);
  const entries = await warehouse.read(modelRegistry, { location_id, status: 'production' });
  const setsByVersion = new Map(entries.map((entry) => [entry.feature_version, entry.feature_set_name]));
  setsByVersion.delete(chosenFeatures(config).version);
  for (const [version, set] of setsByVersion) {
    if (!featureSets.some(({ name }) => name === set)) continue;
    const features = { ...config.features, set, version };
    await runSteps([servingFeaturesJob], { ...context, config: { ...config, features } }, flags);
  }
}
