// Models as the registry and the artifacts hold them.

import { memoize } from 'es-toolkit/function/memoize';
import { FEATURE_SET_NAMES } from '../../../../config/constants.ts';
import type { Config } from '../../../../config/schema.ts';
import { artifactsUri } from '../../../../config/storage.ts';
import type { Row } from '../../../../lakehouse/table-definition.ts';
import { AisError } from '../../../../support/errors.ts';
import { HORIZONS, type Horizon } from '../../../../tables/horizons.ts';
import { modelRegistry, type modelRuns } from '../../../../tables/models.ts';
import type { Context } from '../../../framework/contract/context.ts';
import { loadArtifacts, type ModelReference, type ModelVersion } from '../../../framework/models/artifacts.ts';
import type { FeatureSet } from '../../features/feature-set.ts';
import { featureSets } from '../../features/feature-sets.ts';
import { keyOf, type Target } from '../../target.ts';
import { checkFingerprints } from '../inputs/fingerprints.ts';
import { type CurveModel, hasCurve, type Model } from './model.ts';

export type Entry = Row<typeof modelRegistry>;
export type Run = Row<typeof modelRuns>;

type ModelKey = ModelVersion & Pick<Run, 'location_id'>;

export function artifactFolder(config: Config, model: ModelKey, outputDir?: string): string {
  const base = outputDir ?? `${artifactsUri(config.storage)}/${model.location_id}_pm25`;
  return `${base}/${model.feature_version}/${model.model_version}`;
}

/** Where this warehouse has a recorded model. Up to stored format 3, each horizon had a folder of its own. */
export function folderOf(config: Config, model: ModelKey & ModelReference): string {
  const [ofHorizon = ''] = /\/horizon=\d+$/.exec(model.artifact_uri) ?? [];
  return artifactFolder(config, model) + ofHorizon;
}

export async function loadModel({ config, warehouse }: Context, reference: ModelKey & ModelReference): Promise<Model> {
  const model = await loadArtifacts<Model>(warehouse.storage, folderOf(config, reference), reference);
  if (hasCurve(model)) checkFingerprints(reference.model_version, model.input_fingerprints ?? {});
  return model;
}

/** The model that has this status at a horizon, among one location's entries. */
export function entryAt(entries: readonly Entry[], horizon: number, status: string): Entry | undefined {
  return entries.find((entry) => entry.horizon_hour === horizon && entry.status === status);
}

/** The models that together make one forecast. */
export interface ModelSet {
  readonly at: Readonly<Record<Horizon, Model & { readonly version: string }>>;
  /** The models' common version, or their versions joined when horizons were promoted apart. */
  readonly version: string;
  readonly status: string;
  readonly featureVersion: string;
  readonly featureSet: FeatureSet;
  readonly schemaHash: string;
  /** All of them trained on the hours before this one. */
  readonly trainedUntil: Date;
}

/** The one model that serves every lead, as is usual. */
export function soleCurveOf({ at, version }: ModelSet): CurveModel | undefined {
  const model = at[HORIZONS[0]];
  return hasCurve(model) && model.version === version ? model : undefined;
}

/**
 * The feature version that the production models must have. The manifests always spell out one of the two usual ones, so
 * those count only when a flag asks for them.
 */
export function pinnedFeatureVersion({ config, configWithoutFlags }: Context): string | undefined {
  const { version } = config.features;
  const isUsual = version === FEATURE_SET_NAMES.current || version === FEATURE_SET_NAMES.standard;
  return isUsual && configWithoutFlags?.().features.version === version ? undefined : version;
}

export async function loadModelSet(context: Context, target: Target, status: string): Promise<ModelSet> {
  const registered = await context.warehouse.read(modelRegistry, { ...keyOf(target), status });
  return modelSetOf(context, target, registered, status);
}

/** Throws unless the entries of that status make a complete set that this config and this release can run. */
export async function modelSetOf(
  context: Context,
  target: Target,
  registered: readonly Entry[],
  status: string,
): Promise<ModelSet> {
  const missing = HORIZONS.filter((horizon) => !entryAt(registered, horizon, status));
  const entries = HORIZONS.flatMap((horizon) => entryAt(registered, horizon, status) ?? []);
  const [first] = entries;
  if (!first || missing.length > 0) {
    throw new AisError(
      `There is no ${status} model for ${target.id} at ${missing.join(', ')} h; run "ais train", then "ais promote --latest".`,
    );
  }
  checkSameFeatures(entries, pinnedFeatureVersion(context));
  const set = featureSets.find(({ name }) => name === first.feature_set_name);
  if (!set)
    throw new AisError(`The ${status} models need the unknown feature set ${first.feature_set_name}; upgrade AIS.`);

  const load = memoize((entry: Entry) => loadModel(context, entry), { getCacheKey: (entry) => entry.artifact_sha256 });
  const models = await Promise.all(
    entries.map(async (entry) => ({ ...(await load(entry)), version: entry.model_version })),
  );
  const versions = entries.map((entry) => entry.model_version);
  return {
    at: Object.fromEntries(entries.map(({ horizon_hour }, index) => [horizon_hour, models[index]])) as ModelSet['at'],
    trainedUntil: new Date(Math.min(...models.map(({ trained_until }) => Date.parse(trained_until)))),
    version: new Set(versions).size === 1 ? first.model_version : versions.join('+'),
    status,
    featureVersion: first.feature_version,
    featureSet: set,
    schemaHash: first.feature_schema_hash,
  };
}

/** One row of features feeds every horizon. */
export function checkSameFeatures(entries: readonly Entry[], version?: string): void {
  const [first] = entries;
  const wanted = {
    feature_version: version ?? first?.feature_version,
    feature_schema_hash: first?.feature_schema_hash,
  };
  for (const field of ['feature_version', 'feature_schema_hash'] as const) {
    const odd = entries.find((entry) => entry[field] !== wanted[field]);
    if (!odd) continue;
    throw new AisError(
      `The ${odd.horizon_hour} h ${odd.status} model has the ${field} ${odd[field]}, a mismatch with ${wanted[field]}; promote one run of the right feature version for all horizons, or change "features.version" (FEATURE_VERSION).`,
    );
  }
}

export function checkSchemaHash(models: Pick<ModelSet, 'schemaHash'>, schemaHash: string): void {
  if (schemaHash === models.schemaHash) return;
  throw new AisError(
    `Schema hash mismatch: the features have ${schemaHash} and the models need ${models.schemaHash}; run "ais build", or train and promote on the current features.`,
  );
}

/** A model that was trained on CAMS does not carry over to monitors, nor the other way round. Says so if that is the case. */
export function dataKindChange(run: Run, dataKind: string | null): string | undefined {
  const nameOf = (kind: string | null): string => (kind === 'model_output' ? 'model output' : 'measurements');
  if (nameOf(run.data_kind) === nameOf(dataKind)) return undefined;
  return `The model ${run.model_version} was trained on ${nameOf(run.data_kind)}, and the target is now ${nameOf(dataKind)}`;
}

export function checkDataKind(models: ModelSet, dataKind: string | null, runs: readonly Run[]): void {
  const versions = models.version.split('+');
  const change = runs
    .filter((run) => versions.includes(run.model_version))
    .map((run) => dataKindChange(run, dataKind))
    .find(Boolean);
  if (change)
    throw new AisError(`${change}; run "ais train" and "ais promote --latest", or set the location's "target".`);
}
