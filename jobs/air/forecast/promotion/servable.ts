import { selectNewest } from '../../../../lakehouse/engines/duckdb/select-rows.ts';
import { narrowed } from '../../../../lakehouse/table-definition.ts';
import { AisError } from '../../../../support/errors.ts';
import { untilNow } from '../../../../support/time.ts';
import { servingFeatures } from '../../../../tables/features.ts';
import { HORIZONS } from '../../../../tables/horizons.ts';
import { modelRuns } from '../../../../tables/models.ts';
import type { Context } from '../../../framework/contract/context.ts';
import { keyOf, type Target } from '../../target.ts';
import { checkDataKind, checkSameFeatures, checkSchemaHash, type Entry, entryAt, modelSetOf } from '../model/stored.ts';

/**
 * Refuses a change to the registry after which `predict` would fail. Until every horizon has had a model there is no
 * forecast to lose, so a set that is put together a horizon at a time, or before its features, only gets a warning.
 */
export async function checkServable(
  context: Context,
  target: Target,
  before: readonly Entry[],
  after: readonly Entry[],
): Promise<void> {
  const production = after.filter(({ status }) => status === 'production');
  const isSame = (entry: Entry): boolean =>
    entryAt(before, entry.horizon_hour, 'production')?.model_version === entry.model_version;
  if (production.every(isSame)) return;
  const fault = await faultOf(async () => checkSameFeatures(production));
  const servingFault = fault ?? (await faultOf(() => checkCanPredict(context, target, production)));
  if (fault || (servingFault && isComplete(before))) {
    throw new AisError(`Nothing was changed, because the production models could then not forecast. ${servingFault}`);
  }
  if (servingFault) context.log.warn('cannot_serve_yet', `The production models cannot forecast yet. ${servingFault}`);
}

/** Why `predict` fails with the production models as they are; nothing when it does not, or a horizon has none yet. */
export async function productionFault(
  context: Context,
  target: Target,
  entries: readonly Entry[],
): Promise<string | undefined> {
  return isComplete(entries) ? faultOf(() => checkCanPredict(context, target, entries)) : undefined;
}

function isComplete(entries: readonly Entry[]): boolean {
  return HORIZONS.every((horizon) => entryAt(entries, horizon, 'production'));
}

function faultOf(check: () => Promise<void>): Promise<string | undefined> {
  return check().then(
    () => undefined,
    (error) => (error instanceof AisError ? error.message : Promise.reject(error)),
  );
}

/** What `predict` checks. It runs without this command's flags, so they must not hide a version that is pinned. */
async function checkCanPredict(context: Context, target: Target, entries: readonly Entry[]): Promise<void> {
  const { warehouse, embedded } = context;
  const config = context.configWithoutFlags?.() ?? context.config;
  const models = await modelSetOf({ ...context, config }, target, entries, 'production');
  const table = await warehouse.load(servingFeatures);
  const filter = { ...keyOf(target), feature_version: models.featureVersion, base_hour: untilNow() };
  const columns = narrowed(servingFeatures, ['schema_hash', 'data_kind']);
  const [latest] = table ? await selectNewest(await embedded(), table, columns, filter) : [];
  if (!latest) {
    throw new AisError(
      `There are no serving features of version ${models.featureVersion} for ${target.id}; run "ais build --feature-version ${models.featureVersion}" first.`,
    );
  }
  checkSchemaHash(models, latest.schema_hash);
  checkDataKind(models, latest.data_kind, await warehouse.read(modelRuns, keyOf(target)));
}
