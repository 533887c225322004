// What job declarations need of the config. Loading zod for it would double the time that `ais --help` takes.
import { UsageError } from '../support/errors.ts';
import type { Location } from './location.ts';
import type { Config } from './schema.ts';
import type { CassandraConfig } from './services.ts';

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
