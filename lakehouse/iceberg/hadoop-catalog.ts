import { randomUUID } from 'node:crypto';
import { AisError, messageOf } from '../../support/errors.ts';
import { localPath, type Storage } from '../storage/storage.ts';
import { type Catalog, CommitConflict, type NewTable, OwnedByAnotherCatalog, type TableVersion } from './catalog.ts';
import { icebergJson, parseIcebergJson, type TableMetadata } from './metadata.ts';
import { CATALOG_KIND, hadoopVersionOf, isMetadataFile, tableLocation } from './metadata-files.ts';
import { applyUpdates, handOverTo, type TableUpdate } from './updates.ts';

const METADATA_LOG_LENGTH = 20;

/**
 * Tables at `WAREHOUSE/namespace/table`. A commit is the exclusive creation of `metadata/vN.metadata.json`. Maintenance
 * removes old versions, which frees their numbers, so a commit also looks for later versions, before and afterwards.
 */
export class HadoopCatalog implements Catalog {
  private readonly storage: Storage;
  private readonly warehouse: string;
  /** A month of hourly snapshots is slow to parse, and one build loads a table many times. */
  private readonly parsed = new Map<string, { text: string; metadata: TableMetadata }>();

  constructor(storage: Storage, warehouse: string) {
    this.storage = storage;
    this.warehouse = warehouse;
  }

  async load(name: string): Promise<TableVersion | undefined> {
    const version = await this.loadLastOwn(name);
    const isHandedOver = version
      ? version.metadata.properties?.[CATALOG_KIND] === 'rest'
      : await this.hasRestMetadata(name);
    if (isHandedOver) throw new OwnedByAnotherCatalog(name, this.locationOf(name), 'rest');
    return version;
  }

  /** The last version that this catalog committed, even if that one handed the table to a REST catalog. */
  async loadLastOwn(name: string): Promise<TableVersion | undefined> {
    const version = await this.currentVersion(name);
    if (version === 0) return undefined;
    // Maintenance has just removed it, if the table has moved on since.
    return (await this.loadVersion(name, version)) ?? this.loadVersion(name, await this.newestVersion(name));
  }

  private async loadVersion(name: string, version: number): Promise<TableVersion | undefined> {
    const metadataLocation = this.versionFile(name, version);
    const bytes = await this.storage.read(metadataLocation);
    if (!bytes) return undefined;
    const text = String(bytes);
    try {
      const known = this.parsed.get(name);
      const metadata = known?.text === text ? known.metadata : parseIcebergJson<TableMetadata>(text);
      this.parsed.set(name, { text, metadata });
      return { name, location: this.locationOf(name), metadataLocation, metadata };
    } catch (error) {
      throw new AisError(`${metadataLocation} is corrupt (${messageOf(error)}); restore it from a backup.`);
    }
  }

  create(name: string, { schema, spec, properties }: NewTable): Promise<TableVersion> {
    return this.publish(name, 1, {
      'format-version': 2,
      'table-uuid': randomUUID(),
      location: this.locationOf(name),
      'last-sequence-number': 0,
      'last-updated-ms': Date.now(),
      'last-column-id': schema.fields.length,
      'current-schema-id': schema['schema-id'],
      schemas: [schema],
      'default-spec-id': spec['spec-id'],
      'partition-specs': [spec],
      'last-partition-id': spec.fields.at(-1)?.['field-id'] ?? 999,
      'default-sort-order-id': 0,
      'sort-orders': [{ 'order-id': 0, fields: [] }],
      properties,
      'current-snapshot-id': -1n,
      snapshots: [],
    });
  }

  async commit(base: TableVersion, updates: readonly TableUpdate[]): Promise<TableVersion> {
    const version = hadoopVersionOf(base.metadataLocation);
    // The base may be gone, or the table dropped and another made in its place.
    const stored = await this.loadVersion(base.name, version);
    if (stored?.metadata['table-uuid'] !== base.metadata['table-uuid']) throw new CommitConflict(base.name);
    return this.publish(base.name, version + 1, successorOf(base, updates));
  }

  async register(version: TableVersion): Promise<TableVersion> {
    const { name, location } = version;
    if (localPath(location) !== localPath(this.locationOf(name))) {
      throw new AisError(
        `Table ${name} lies at ${location}, and the Hadoop catalog needs it at ${this.locationOf(name)}; check ICEBERG_WAREHOUSE.`,
      );
    }
    return this.publish(name, (await this.currentVersion(name)) + 1, successorOf(version, [handOverTo('hadoop')]));
  }

  /** Whether a REST catalog has committed to the table's folder; with `since`, after that version was written. */
  async hasRestMetadata(name: string, since?: TableVersion): Promise<boolean> {
    const files = await this.storage.list(`${this.locationOf(name)}/metadata`);
    const start = files.find((file) => since?.metadataLocation.endsWith(`/${file.name}`))?.modified ?? new Date(0);
    return files.some(
      (file) => isMetadataFile(file.name) && !hadoopVersionOf(file.name) && Number(file.modified) >= Number(start),
    );
  }

  private async publish(name: string, version: number, metadata: TableMetadata): Promise<TableVersion> {
    const before = await this.newestVersion(name);
    if (before !== version - 1) {
      // A hint that leads to a version before a gap would make the writer load the same base again.
      await this.updateHint(name, before);
      throw new CommitConflict(name);
    }
    const metadataLocation = this.versionFile(name, version);
    const text = icebergJson(metadata);
    if (!(await this.storage.create(metadataLocation, Buffer.from(text)))) throw new CommitConflict(name);
    const after = await this.newestVersion(name);
    if (after > version && !(await this.wasBuiltOn(name, version, metadata))) await this.withdraw(name, version);
    this.parsed.set(name, { text, metadata });
    await this.updateHint(name, after);
    return { name, location: this.locationOf(name), metadataLocation, metadata };
  }

  /** Whether the next version follows from this metadata, and not from an earlier file of the same number. */
  private async wasBuiltOn(name: string, version: number, metadata: TableMetadata): Promise<boolean> {
    const next = await this.loadVersion(name, version + 1);
    if (!next) return false;
    const logged = next.metadata['metadata-log']?.findLast(
      (entry) => hadoopVersionOf(entry['metadata-file']) === version,
    );
    return !logged || logged['timestamp-ms'] === metadata['last-updated-ms'];
  }

  /** Takes back a version that later ones do not follow from: its number came free while the writer stood still. */
  private async withdraw(name: string, version: number): Promise<never> {
    const file = this.versionFile(name, version);
    // Versions are removed oldest first, so a commit that stood goes before the next. After a conflict its data would be deleted.
    if (!(await this.storage.exists(file))) {
      throw new AisError(
        `This job stood still for so long that it cannot tell whether its commit to ${name} stood; run it again.`,
      );
    }
    await this.storage.remove(file);
    throw new CommitConflict(name);
  }

  /** No storage can compare and swap, so a writer looks again afterwards, in case it wrote over a later hint. */
  private async updateHint(name: string, version: number): Promise<void> {
    try {
      let hinted = 0;
      for (let newest = version; newest > hinted; newest = await this.newestVersion(name)) {
        await this.storage.write(this.hintFile(name), Buffer.from(String(newest)));
        hinted = newest;
      }
    } catch {
      // Readers cope with a stale hint, so failing to write it is no failure.
    }
  }

  /** By the folder's listing, which unlike the hint sees past a gap. 0 when there is none. */
  private async newestVersion(name: string): Promise<number> {
    const files = await this.storage.names(`${this.locationOf(name)}/metadata`, 'v');
    return files.reduce((newest, file) => Math.max(newest, hadoopVersionOf(file)), 0);
  }

  /** The hint may be stale, absent or half written, so it only says where to start looking. */
  private async currentVersion(name: string): Promise<number> {
    let version = Number(String(await this.storage.read(this.hintFile(name))));
    if (!(version > 0 && (await this.storage.exists(this.versionFile(name, version))))) {
      version = await this.newestVersion(name);
      if (
        version > 0 &&
        (await this.storage.exists(`${this.locationOf(name)}/metadata/v${version}.gz.metadata.json`))
      ) {
        throw new AisError(
          `Table ${name} has gzip-compressed metadata, which AIS cannot read; set write.metadata.compression-codec to none on it.`,
        );
      }
    }
    while (await this.storage.exists(this.versionFile(name, version + 1))) version++;
    return version;
  }

  private locationOf(name: string): string {
    return tableLocation(this.warehouse, name);
  }

  private versionFile(name: string, version: number): string {
    return `${this.locationOf(name)}/metadata/v${version}.metadata.json`;
  }

  private hintFile(name: string): string {
    return `${this.locationOf(name)}/metadata/version-hint.text`;
  }
}

function successorOf({ metadata, metadataLocation }: TableVersion, updates: readonly TableUpdate[]): TableMetadata {
  const previous = { 'metadata-file': metadataLocation, 'timestamp-ms': metadata['last-updated-ms'] };
  return {
    ...applyUpdates(metadata, updates),
    'metadata-log': [...(metadata['metadata-log'] ?? []), previous].slice(-METADATA_LOG_LENGTH),
  };
}
