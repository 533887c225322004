import type { Config } from '../../../config/schema.ts';
import { artifactsUri } from '../../../config/storage.ts';
import type { Storage } from '../../../lakehouse/storage/storage.ts';
import type { Row } from '../../../lakehouse/table-definition.ts';
import { csvText } from '../../../support/csv.ts';
import { AisError } from '../../../support/errors.ts';
import { sha256 } from '../../../support/hash.ts';
import { round } from '../../../support/text.ts';
import type { modelRuns } from '../../../tables/models.ts';
import type { Model } from '../../air/forecast/model.ts';
import type { Context } from '../contract/context.ts';

const FORMAT_VERSION = 1;

/** `model.json`. The tables hold its checksum, and it holds that of the ONNX file. */
interface Description {
  readonly format_version: number;
  readonly onnx_sha256: string;
}

type ModelKey = Pick<Row<typeof modelRuns>, 'location_id' | 'feature_version' | 'model_version' | 'horizon_hour'>;
export type ModelReference = ModelKey & Pick<Row<typeof modelRuns>, 'artifact_uri' | 'artifact_sha256'>;

export function artifactFolder(config: Config, model: ModelKey, outputDir?: string): string {
  const base = outputDir ?? `${artifactsUri(config.storage)}/${model.location_id}_pm25`;
  return `${base}/${model.feature_version}/${model.model_version}/horizon=${model.horizon_hour}`;
}

/** Returns the checksum that `loadModel` verifies. */
export async function saveModel(
  storage: Storage,
  folder: string,
  model: Pick<Model, 'onnx' | 'inputs'>,
  importance: readonly number[],
): Promise<string> {
  const { onnx, ...facts } = model;
  const description: Description = { format_version: FORMAT_VERSION, onnx_sha256: sha256(onnx), ...facts };
  const json = `${JSON.stringify(description)}\n`;
  const ranked = model.inputs
    .map((name, index) => [name, round(importance[index] ?? 0, 6)] as const)
    .sort(([, a], [, b]) => b - a);
  await storage.write(`${folder}/model.onnx`, onnx);
  await storage.write(`${folder}/feature_importance.csv`, Buffer.from(csvText([['feature', 'importance'], ...ranked])));
  await storage.write(`${folder}/model.json`, Buffer.from(json));
  return sha256(json);
}

export async function loadModel<M = Model>(
  { config, warehouse: { storage } }: Context,
  reference: ModelReference,
  outputDir?: string,
): Promise<M> {
  // The usual place comes first, so that a warehouse that was moved or copied uses its own artifacts.
  const usual = artifactFolder(config, reference, outputDir);
  const folder = (await storage.exists(`${usual}/model.json`)) ? usual : reference.artifact_uri;
  const verified = async (file: string, checksum: string): Promise<Buffer> => {
    const bytes = await storage.read(`${folder}/${file}`);
    if (bytes && sha256(bytes) === checksum) return bytes;
    const fault = bytes ? 'is damaged: its checksum does not match' : 'is missing';
    throw new AisError(`The model artifact ${folder}/${file} ${fault}; restore it, or train and promote again.`);
  };
  const description: Description = JSON.parse(String(await verified('model.json', reference.artifact_sha256)));
  const { format_version: format, onnx_sha256: checksum, ...facts } = description;
  if (format > FORMAT_VERSION)
    throw new AisError(`The model in ${folder} has the newer format ${format}; upgrade AIS.`);
  return { ...facts, onnx: await verified('model.onnx', checksum) } as M;
}
