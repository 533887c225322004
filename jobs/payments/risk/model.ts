import type { Config } from '../../../config/schema.ts';
import { artifactsUri } from '../../../config/storage.ts';
import type { Filter } from '../../../lakehouse/filter.ts';
import type { Examples } from '../../../ml/matrix.ts';
import { AisError } from '../../../support/errors.ts';
import { sha256 } from '../../../support/hash.ts';
import { RISK_FEATURES, riskFeatures } from '../../../tables/payments-risk.ts';
import type { Context } from '../../framework/contract/context.ts';
import { loadArtifacts, type ModelReference, type ModelVersion } from '../../framework/models/artifacts.ts';
import { RISK_DEFINITIONS } from './features.job.ts';

export interface RiskModel {
  readonly onnx: Uint8Array;
  readonly inputs: readonly string[];
  /** The last event that it trained on, in ISO 8601. */
  readonly trained_until: string;
}

export interface Events extends Examples {
  readonly ids: readonly string[];
  readonly times: readonly Date[];
  readonly knownAt: readonly Date[];
  readonly kinds: readonly string[];
}

export const RISK_FEATURE_VERSION = 'risk_v1';
export const RISK_SCHEMA_HASH = sha256(JSON.stringify(RISK_FEATURES.map((name) => [name, RISK_DEFINITIONS[name]])));

/** The last part of the path means nothing, but stored models lie under it. */
export function riskArtifactFolder({ storage }: Config, model: ModelVersion): string {
  return `${artifactsUri(storage)}/payments_risk/${model.feature_version}/${model.model_version}/horizon=0`;
}

export function loadRiskModel(context: Context, reference: ModelReference): Promise<RiskModel> {
  return loadArtifacts<RiskModel>(context.warehouse.storage, riskArtifactFolder(context.config, reference), reference);
}

/** The newest `most` rows of the features, oldest first. */
export async function loadEvents(context: Context, filter: Filter, most?: number): Promise<Events> {
  const table = await context.warehouse.load(riskFeatures);
  if (!table) throw new AisError('There are no payments to work on; import some and run "ais payments-build".');
  const engine = await context.embedded();
  const newest = `FROM ${await engine.scan(table, filter)} ${most ? `ORDER BY event_time DESC, event_id LIMIT ${most}` : ''}`;
  const column = await engine.columns(`FROM (${newest}) ORDER BY event_time, event_id`);
  return {
    inputs: RISK_FEATURES.map((name) => Float32Array.from(column(name), (value) => Number(value ?? Number.NaN))),
    target: Float64Array.from(column('charged_back'), Number),
    ids: column('event_id') as string[],
    times: column('event_time') as Date[],
    knownAt: column('label_known_at') as Date[],
    kinds: column('data_kind') as string[],
  };
}
