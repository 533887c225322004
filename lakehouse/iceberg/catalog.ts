import { setTimeout as sleep } from 'node:timers/promises';
import { AisError } from '../../support/errors.ts';
import type { PartitionSpec, Schema, TableMetadata } from './metadata.ts';
import type { TableUpdate } from './updates.ts';

/** A table's metadata as one commit left it. */
export interface TableVersion {
  /** `namespace.table` */
  readonly name: string;
  /** Where the table lies now. For a warehouse that was moved or copied, its metadata names another place. */
  readonly location: string;
  readonly metadataLocation: string;
  readonly metadata: TableMetadata;
}

/** A version's own metadata file, and the earlier ones that its log names. */
export function loggedFiles({ metadata, metadataLocation }: TableVersion): string[] {
  return [metadataLocation, ...(metadata['metadata-log'] ?? []).map((entry) => entry['metadata-file'])];
}

export interface NewTable {
  readonly schema: Schema;
  readonly spec: PartitionSpec;
  readonly properties: Readonly<Record<string, string>>;
}

/** Knows each table's current version. `create` and `commit` throw `CommitConflict` when another writer came first. */
export interface Catalog {
  /** Throws `OwnedByAnotherCatalog` for a table that lies at its location but is not this catalog's. */
  load(name: string): Promise<TableVersion | undefined>;
  create(name: string, table: NewTable): Promise<TableVersion>;
  commit(base: TableVersion, updates: readonly TableUpdate[]): Promise<TableVersion>;
  /** Takes over a table of another catalog at this version. No data file is moved. */
  register(version: TableVersion): Promise<TableVersion>;
}

/** Two catalogs on one folder would each take the other's files for orphans. */
export class OwnedByAnotherCatalog extends AisError {
  constructor(table: string, location: string, owner: 'hadoop' | 'rest') {
    const remedy =
      owner === 'hadoop'
        ? 'the Hadoop catalog; run "ais ensure-iceberg" to register it with the REST catalog, or unset ICEBERG_CATALOG_URI'
        : 'a REST catalog that is not the configured one; set ICEBERG_CATALOG_URI to it, or move its tables with "ais ensure-iceberg --from-catalog URI"';
    super(`Table ${table} exists at ${location} and belongs to ${remedy}.`);
  }
}

export class CommitConflict extends AisError {
  constructor(table: string) {
    super(`Other writers kept committing to ${table} first; run again when fewer jobs are writing to it.`);
  }
}

/** A writer redoes its change, as after any conflict. */
export class RemovedWhileInUse extends CommitConflict {
  constructor(table: string) {
    super(table);
    this.message = `Maintenance removed files of ${table} that this job still needed; run it again, and see "Maintenance" in docs/operating.md if it takes hours.`;
  }
}

const MAX_ATTEMPTS = 30;

/** Repeats `change` until it commits. It must load its tables again each time, so that it builds on the winner's rows. */
export async function retryOnConflict<T>(change: () => Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await change();
    } catch (error) {
      if (!(error instanceof CommitConflict) || attempt === MAX_ATTEMPTS) throw error;
      await sleep(Math.random() * Math.min(2000, 20 * 2 ** attempt));
    }
  }
}
