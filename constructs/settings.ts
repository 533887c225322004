import { k8s } from 'cdk8s-plus-27';
import { Construct } from 'constructs';
import { mapValues } from 'es-toolkit/object/mapValues';
import { stringify } from 'yaml';
import { imageOf } from '../config/cluster.ts';
import { ENVIRONMENT } from '../config/environment.ts';
import { valueAt } from '../config/keys.ts';
import { currentLocation } from '../config/plain.ts';
import type { Config } from '../config/schema.ts';
import { chosenFeatures } from '../jobs/air/features/feature-sets.ts';
import { CONFIG_FOLDER, FILE_MAP, VARIABLES_MAP } from '../jobs/framework/kubernetes/pod.ts';
import { sha256 } from '../support/hash.ts';
import { renamableTables, tableRenames } from '../tables/open-warehouse.ts';
import { metadataOf, type SiteProps } from './metadata.ts';

/** Spark, Hadoop and the AWS SDK take an empty variable for a value. */
const READ_BY_OTHERS = /^(SPARK|HADOOP|AWS)_/;

/** The config, as a file and as the variables that override it. An empty variable counts as unset. */
export class Settings extends Construct {
  constructor(scope: Construct, id: string, { config }: SiteProps) {
    super(scope, id);
    new k8s.KubeConfigMap(this, 'variables', {
      metadata: metadataOf(config, VARIABLES_MAP),
      data: variablesOf(config),
    });
    new k8s.KubeConfigMap(this, 'file', {
      metadata: metadataOf(config, FILE_MAP),
      data: { 'ais.yaml': fileOf(config) },
    });
  }
}

export function fileOf(config: Config): string {
  return stringify(config, { aliasDuplicateObjects: false });
}

/** A process that runs on reads its config once, so a change has to replace its pods. */
export function configChecksum(config: Config): Record<string, string> {
  return { 'ais/config-checksum': sha256(fileOf(config)) };
}

function variablesOf(config: Config): Record<string, string> {
  const location = currentLocation(config);
  const features = chosenFeatures(config);
  const renames = tableRenames(config);
  const spelledOut: Config = {
    ...config,
    location: location.id,
    location_name: location.name,
    features: { ...config.features, set: features.name, version: features.version },
    tables: mapValues(renamableTables, ({ name }) => `${config.storage.catalog}.${renames[name]}`),
  };
  const variables = Object.entries(ENVIRONMENT)
    .map(([name, key]) => [name, String(valueAt(spelledOut, key) ?? '')] as const)
    .filter(([name, value]) => value !== '' || !READ_BY_OTHERS.test(name));
  return {
    ...Object.fromEntries(variables),
    HANOI_PIPELINE_CONFIG: `${CONFIG_FOLDER}/ais.yaml`,
    SPARK_IMAGE: imageOf(config, 'spark'),
  };
}
