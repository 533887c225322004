import type { StorageConfig } from '../../../config/storage.ts';
import type { CatalogSecrets } from '../../iceberg/rest-client.ts';
import { oauth2Uri } from '../../iceberg/rest-client.ts';
import { schemeOf } from '../../storage/storage.ts';

/** The settings under which Spark reads our SQL as DuckDB does. */
export const SQL_SETTINGS: Readonly<Record<string, string>> = {
  'spark.sql.session.timeZone': 'UTC',
  'spark.sql.ansi.enabled': 'true',
  'spark.sql.ansi.doubleQuotedIdentifiers': 'true',
  // Its cost doubles with each filtered column that has an alias, and on the feature tables planning never ends.
  'spark.sql.constraintPropagation.enabled': 'false',
  // Spark describes each plan for its UI, again at every stage, and ours have thousands of expressions.
  'spark.sql.ui.explainMode': 'simple',
  // Lets Spark merge the small partitions of a staged result.
  'spark.sql.optimizer.canChangeCachedPlanOutputPartitioning': 'true',
};

/** For a few thousand rows: one task a stage, one plan a statement, and no code to compile. */
export const SMALL_WORK_SETTINGS: Readonly<Record<string, string>> = {
  'spark.sql.shuffle.partitions': '1',
  'spark.sql.adaptive.enabled': 'false',
  'spark.sql.codegen.wholeStage': 'false',
  'spark.sql.codegen.factoryMode': 'NO_CODEGEN',
  'spark.sql.optimizer.dynamicPartitionPruning.enabled': 'false',
  'spark.sql.optimizer.runtime.rowLevelOperationGroupFilter.enabled': 'false',
};

/** The settings that point Spark at the same tables as the config. They hold no secret. */
export function catalogSettings(storage: StorageConfig): Record<string, string> {
  const { catalog, catalog_uri, catalog_warehouse, warehouse, s3_endpoint } = storage;
  const scheme = schemeOf(warehouse);
  const properties = {
    ...(catalog_uri ? restProperties(storage, catalog_uri) : { type: 'hadoop' }),
    warehouse: (catalog_uri && catalog_warehouse) || (scheme === 'file' ? `file://${warehouse}` : warehouse),
    // Other writers commit between our statements.
    'cache-enabled': 'false',
    ...(scheme.startsWith('s3') && {
      'io-impl': 'org.apache.iceberg.aws.s3.S3FileIO',
      'client.region': storage.s3_region,
      ...(s3_endpoint && { 's3.endpoint': s3_endpoint, 's3.path-style-access': 'true' }),
    }),
  };
  return {
    [`spark.sql.catalog.${catalog}`]: 'org.apache.iceberg.spark.SparkCatalog',
    ...ofCatalog(storage, properties),
  };
}

/** These go to the session over its own channel, and never onto a command line. */
export function catalogSecretSettings(storage: StorageConfig, secrets: CatalogSecrets): Record<string, string> {
  const { ICEBERG_CATALOG_CREDENTIAL: credential, ICEBERG_CATALOG_TOKEN: token } = secrets;
  if (!storage.catalog_uri) return {};
  if (!credential) return ofCatalog(storage, token ? { token: token.trim() } : {});
  return ofCatalog(storage, {
    credential: credential.trim(),
    scope: storage.catalog_scope,
    'oauth2-server-uri': oauth2Uri(storage, storage.catalog_uri),
    // Iceberg would renew a token by exchanging it, which few servers allow.
    'token-exchange-enabled': 'false',
  });
}

function restProperties(storage: StorageConfig, uri: string): Record<string, string> {
  const { catalog_sigv4_service: service, catalog_vended_credentials: vended, s3_region: region } = storage;
  return {
    type: 'rest',
    uri,
    ...(service && { 'rest.auth.type': 'sigv4', 'rest.signing-name': service, 'rest.signing-region': region }),
    ...(vended && { 'header.X-Iceberg-Access-Delegation': 'vended-credentials' }),
  };
}

function ofCatalog({ catalog }: StorageConfig, properties: Readonly<Record<string, string>>): Record<string, string> {
  return Object.fromEntries(
    Object.entries(properties).map(([key, value]) => [`spark.sql.catalog.${catalog}.${key}`, value]),
  );
}
