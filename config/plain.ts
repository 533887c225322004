// What job declarations need of the config. Loading zod for it would double the time that `ais --help` takes.
import { UsageError } from '../support/errors.ts';
import type { Location } from './location.ts';
import type { Config } from './schema.ts';
import type { CassandraConfig } from './services.ts';

export const S5P_PRODUCTS = ['NO2', 'CO', 'SO2', 'O3', 'AER_AI'] as const;
export type S5pProduct = (typeof S5P_PRODUCTS)[number];
export const MAX_PATH_HOURS = 120;

export const FEATURE_SET_NAMES = { standard: 'pm25_v2', core: 'hanoi_pm25_core_v1' } as const;

export const AQI_METHODS = ['epa_2024', 'epa_2012', 'vn_aqi'] as const;
/** `epa_like_v1` is another name for `epa_2012`. */
export const AQI_METHOD_NAMES = [...AQI_METHODS, 'epa_like_v1'] as const;

/** The location that `--location` or `LOCATION_ID` chose, else the first. */
export function currentLocation({ locations, location: id }: Config): Location {
  const found = locations.find((location) => id === undefined || location.id === id);
  if (found) return found;
  const known = locations.map((location) => location.id).join(', ');
  throw new UsageError(`Location "${id}" is not configured; choose one of ${known}, or add it to "locations".`);
}

export function addressList(text: string | undefined): string[] {
  return text?.split(/, ?/) ?? [];
}

export function cassandraSecrets({ host, tls }: CassandraConfig): string[] {
  return host ? ['CASSANDRA_USERNAME', 'CASSANDRA_PASSWORD', ...(tls ? ['CASSANDRA_CA_CERT'] : [])] : [];
}

export function chargebacksTopic({ topic }: Config['payments']): string {
  return `${topic}.chargebacks`;
}

export function isSecretSparkSetting(key: string): boolean {
  return /(secret|password|token|credential|access.?key|secret.?key)$/i.test(key);
}
