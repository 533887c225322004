import { posix } from 'node:path';
import { mapConcurrently } from '../../support/collections.ts';
import { AisError, messageOf } from '../../support/errors.ts';
import { type Filter, type Interval, overlaps } from '../filter.ts';
import { localPath, type Storage } from '../storage/storage.ts';
import { decodeAvro } from './avro.ts';
import { decodeBound } from './bounds.ts';
import { type Catalog, loggedFiles, RemovedWhileInUse, type TableVersion } from './catalog.ts';
import { type DataFile, DELETED, type ManifestEntry, type ManifestFile } from './manifest-schemas.ts';
import {
  currentSchema,
  type Field,
  findSnapshot,
  partitionSpec,
  type Snapshot,
  type TableMetadata,
} from './metadata.ts';
import { partitionInterval } from './partitions.ts';
import type { TableUpdate } from './updates.ts';

/** The property of a table whose older snapshots name another location. */
export const WAS_MOVED = 'ais.moved';

export interface LiveFile extends DataFile {
  readonly specId: number;
}

/** One version of an Iceberg table. It never changes: a commit gives a new `Table`. */
export class Table {
  readonly name: string;
  readonly location: string;
  readonly metadata: TableMetadata;
  readonly fields: readonly Field[];
  readonly snapshot: Snapshot | undefined;
  readonly storage: Storage;
  readonly version: TableVersion;
  private readonly catalog: Catalog;
  private readonly avroFiles = new Map<string, Promise<unknown[]>>();
  private readonly earlierAvroFiles: ReadonlyMap<string, Promise<unknown[]>> | undefined;

  /** Versions share most of their manifests, so those that an `earlier` one has read are not read again. */
  constructor(catalog: Catalog, storage: Storage, version: TableVersion, earlier?: Table) {
    this.earlierAvroFiles = earlier?.avroFiles;
    this.catalog = catalog;
    this.storage = storage;
    this.version = version;
    this.name = version.name;
    this.location = version.location;
    this.metadata = version.metadata;
    const format = this.metadata['format-version'];
    if (format !== 2) throw this.unsupported(`Iceberg format version ${format}`, 'copy it to a version 2 table');
    this.fields = currentSchema(this.metadata).fields;
    this.snapshot = findSnapshot(this.metadata, this.metadata['current-snapshot-id']);
  }

  get hasRows(): boolean {
    return Number(this.snapshot?.summary['total-records']) > 0;
  }

  /** Whether the warehouse was moved or copied since this table's last write. */
  get moved(): boolean {
    return localPath(this.metadata.location) !== localPath(this.location);
  }

  async commit(updates: readonly TableUpdate[]): Promise<Table> {
    return new Table(this.catalog, this.storage, await this.catalog.commit(this.version, updates));
  }

  async reload(): Promise<Table> {
    const version = await this.catalog.load(this.name);
    if (!version) throw new AisError(`Table ${this.name} was dropped while in use; run the job again.`);
    return new Table(this.catalog, this.storage, version);
  }

  /** The data files that may hold rows which match the filter, judged by partition and by column bounds. */
  async files(filter: Filter = {}, snapshot = this.snapshot): Promise<LiveFile[]> {
    const perManifest = await mapConcurrently(await this.manifests(snapshot), async (manifest) =>
      (await this.liveEntries(manifest)).map((entry) => ({ ...entry.data_file, specId: manifest.partition_spec_id })),
    );
    const conditions = Object.entries(filter);
    return perManifest
      .flat()
      .filter((file) => conditions.every(([column, condition]) => overlaps(condition, this.bounds(file, column))));
  }

  /** The range that a column's values lie in within one file. */
  bounds(file: LiveFile, column: string): Interval {
    const field = this.fields.find(({ name }) => name === column);
    if (!field) return {};
    const bound = (side: 'lower' | 'upper'): Interval['from'] => {
      const bytes = file[`${side}_bounds`]?.find(({ key }) => key === field.id)?.value;
      return bytes && decodeBound(field.type, bytes, side);
    };
    const partition = partitionSpec(this.metadata, file.specId).fields.find((part) => part['source-id'] === field.id);
    const wider = partition ? partitionInterval(partition, file.partition[partition.name]) : {};
    return { from: bound('lower') ?? wider.from, to: bound('upper') ?? wider.to };
  }

  /** The manifests of a snapshot that still list a live file. */
  async manifests(snapshot = this.snapshot): Promise<ManifestFile[]> {
    const all = snapshot ? await this.readAvro<ManifestFile>(snapshot['manifest-list']) : [];
    const live = all.filter((manifest) => manifest.added_files_count !== 0 || manifest.existing_files_count !== 0);
    if (live.some((manifest) => manifest.content !== 0)) {
      throw this.unsupported(
        'delete files (merge-on-read)',
        "run Spark's rewrite_data_files and rewrite_position_delete_files on it and keep it copy-on-write",
      );
    }
    // An Avro file that is cut between two blocks still decodes, so only the count shows it.
    const listed = live.reduce((sum, manifest) => sum + manifest.added_files_count + manifest.existing_files_count, 0);
    if (snapshot && listed < Number(snapshot.summary['total-data-files'])) {
      throw this.corrupt(snapshot['manifest-list'], 'it lists too few files');
    }
    return live;
  }

  /** A manifest's live entries, with what they inherit from it filled in. */
  async liveEntries(manifest: ManifestFile): Promise<ManifestEntry[]> {
    const entries = await this.readAvro<ManifestEntry>(manifest.manifest_path);
    if (entries.length < manifest.added_files_count + manifest.existing_files_count) {
      throw this.corrupt(manifest.manifest_path, 'it lists too few files');
    }
    if (entries.some(({ data_file: file }) => !(file?.file_path && file.file_format && file.partition))) {
      throw this.corrupt(manifest.manifest_path, 'the manifest is corrupt: an entry has no path, format or partition');
    }
    return entries
      .filter(({ status }) => status !== DELETED)
      .map(({ data_file: file, ...entry }) => {
        if (file.file_format.toUpperCase() !== 'PARQUET') {
          throw this.unsupported(`${file.file_format} data files`, 'rewrite them as Parquet');
        }
        return {
          status: entry.status,
          snapshot_id: entry.snapshot_id ?? manifest.added_snapshot_id,
          sequence_number: entry.sequence_number ?? manifest.sequence_number,
          file_sequence_number: entry.file_sequence_number ?? manifest.sequence_number,
          data_file: { ...file, file_path: this.resolve(file.file_path) },
        };
      });
  }

  async readFile(path: string): Promise<Buffer> {
    const bytes = await this.storage.read(path);
    if (!bytes) throw await this.missing(path);
    return bytes;
  }

  /** The error for a file that is not there. It is no damage if this version's snapshot has expired since it was loaded. */
  async missing(path: string): Promise<AisError> {
    const id = this.snapshot?.['snapshot-id'];
    if (id !== undefined && !findSnapshot((await this.reload()).metadata, id)) return new RemovedWhileInUse(this.name);
    return new AisError(`Table ${this.name} lists ${path}, which is missing; restore it from a backup.`);
  }

  /** The current snapshot's manifest list, manifests and data files. */
  async currentPaths(): Promise<string[]> {
    if (!this.snapshot) return [];
    const list = this.snapshot['manifest-list'];
    const manifests = (await this.readAvro<ManifestFile>(list)).map(({ manifest_path }) => manifest_path);
    const data = (await this.files()).map(({ file_path }) => file_path);
    return [...[list, ...manifests].map((path) => this.resolve(path)), ...data];
  }

  /** The names, without folders, of every file that this version's log or a snapshot other than `expired` needs. */
  async neededFileNames(expired: readonly bigint[] = []): Promise<Set<string>> {
    const paths = new Set(loggedFiles(this.version));
    const snapshots = (this.metadata.snapshots ?? []).filter((snapshot) => !expired.includes(snapshot['snapshot-id']));
    await mapConcurrently(snapshots, async (snapshot) => {
      const live = await this.manifests(snapshot);
      paths.add(snapshot['manifest-list']);
      for (const manifest of await this.readAvro<ManifestFile>(snapshot['manifest-list'])) {
        if (paths.has(manifest.manifest_path)) continue;
        paths.add(manifest.manifest_path);
        const entries = live.includes(manifest) ? await this.liveEntries(manifest) : [];
        for (const { data_file } of entries) paths.add(data_file.file_path);
      }
    });
    return new Set([...paths].map((path) => posix.basename(path)));
  }

  private readAvro<T>(storedPath: string): Promise<T[]> {
    const path = this.resolve(storedPath);
    const decode = (bytes: Buffer): unknown[] => {
      try {
        return decodeAvro(bytes);
      } catch (error) {
        throw this.corrupt(path, messageOf(error));
      }
    };
    const known = this.avroFiles.get(path);
    if (known) return known as Promise<T[]>;
    const records = this.earlierAvroFiles?.get(path) ?? this.readFile(path).then(decode);
    this.avroFiles.set(path, records);
    // Storage may come back.
    records.catch(() => this.avroFiles.delete(path));
    return records as Promise<T[]>;
  }

  /** Iceberg stores absolute paths. A copy of a warehouse must read its own files, not those of the original. */
  private resolve(path: string): string {
    if (!this.moved && !this.metadata.properties?.[WAS_MOVED]) return path;
    const folder = `/${this.name.replaceAll('.', '/')}/`;
    const start = path.lastIndexOf(folder);
    return start < 0 ? path : `${this.location}/${path.slice(start + folder.length)}`;
  }

  corrupt(path: string, fault: string): AisError {
    return new AisError(`Cannot read ${path} of table ${this.name} (${fault}); restore it from a backup.`);
  }

  unsupported(feature: string, remedy: string): AisError {
    return new AisError(`Table ${this.name} uses ${feature}, which AIS cannot read; ${remedy}.`);
  }
}
