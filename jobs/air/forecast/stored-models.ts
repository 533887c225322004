import type { Config } from '../../../config/schema.ts';
import { artifactsUri } from '../../../config/storage.ts';
import type { Row } from '../../../lakehouse/table-definition.ts';
import type { modelRegistry, modelRuns } from '../../../tables/models.ts';
import type { Context } from '../../framework/contract/context.ts';
import type { ModelReference, ModelVersion } from '../../framework/models/artifacts.ts';
import { loadArtifacts } from '../../framework/models/artifacts.ts';
import type { Model } from './model.ts';

export type Entry = Row<typeof modelRegistry>;
export type Run = Row<typeof modelRuns>;

type ModelKey = ModelVersion & Pick<Run, 'location_id' | 'horizon_hour'>;

export function artifactFolder(config: Config, model: ModelKey, outputDir?: string): string {
  const base = outputDir ?? `${artifactsUri(config.storage)}/${model.location_id}_pm25`;
  return `${base}/${model.feature_version}/${model.model_version}/horizon=${model.horizon_hour}`;
}

export function loadModel({ config, warehouse }: Context, reference: ModelKey & ModelReference): Promise<Model> {
  return loadArtifacts<Model>(warehouse.storage, artifactFolder(config, reference), reference);
}

/** The model that has this status at a horizon, among one location's entries. */
export function entryAt(entries: readonly Entry[], horizon: number, status: string): Entry | undefined {
  return entries.find((entry) => entry.horizon_hour === horizon && entry.status === status);
}
