import { setTimeout as sleep } from 'node:timers/promises';
import type { StorageConfig } from '../../config/storage.ts';
import { jsonOf, type Reply } from '../storage/http.ts';
import { AccessRefused, type Storage } from '../storage/storage.ts';
import type { StorageProperties, VendedCredentials } from '../storage/vended-credentials.ts';
import { type Catalog, CommitConflict, type NewTable, OwnedByAnotherCatalog, type TableVersion } from './catalog.ts';
import { findSnapshot, parseIcebergJson, type TableMetadata } from './metadata.ts';
import { hadoopVersionOf, metadataFilesAt, tableLocation } from './metadata-files.ts';
import type { RestClient } from './rest-client.ts';
import { handOverTo, type TableUpdate } from './updates.ts';

const NOT_FOUND = 404;
const CONFLICT = 409;
const CREATION_MS = 2000;

/** What loading, creating or committing to a table answers. */
interface LoadedTable {
  readonly metadata: TableMetadata;
  readonly 'metadata-location': string;
  readonly config?: StorageProperties;
  readonly 'storage-credentials'?: readonly { readonly prefix: string; readonly config: StorageProperties }[];
}

/** Iceberg's REST catalog protocol. The server keeps the metadata; we still write data files and manifests. */
export class RestCatalog implements Catalog {
  private readonly client: RestClient;
  private readonly config: StorageConfig;
  private readonly storage: Storage;
  private readonly vended: VendedCredentials | undefined;
  private prefix: string | undefined;

  /** With `vended`, the storage credentials that come with a table are kept there. */
  constructor(client: RestClient, storage: Storage, vended?: VendedCredentials) {
    this.client = client;
    this.config = client.config;
    this.storage = storage;
    this.vended = vended;
  }

  /** Looks outside the catalog's tables, where a process that lives on vended credentials may have no rights. */
  outsideTables<T>(look: Promise<T>): Promise<T | undefined> {
    return look.catch((error) => (this.vended && error instanceof AccessRefused ? undefined : Promise.reject(error)));
  }

  /** A server need not check that a new table's location is empty, so we look there ourselves. */
  async load(name: string): Promise<TableVersion | undefined> {
    const registered = await this.loadRegistered(name);
    if (registered) return registered;
    const location = tableLocation(this.config.warehouse, name);
    const files = (await this.outsideTables(metadataFilesAt(this.storage, location))) ?? [];
    if (files.length === 0) return undefined;
    if (files.some(hadoopVersionOf)) throw new OwnedByAnotherCatalog(name, location, 'hadoop');
    // The server writes a new table's first file a moment before it lists the table.
    await sleep(CREATION_MS);
    const created = await this.loadRegistered(name);
    if (!created) throw new OwnedByAnotherCatalog(name, location, 'rest');
    return created;
  }

  async loadRegistered(name: string): Promise<TableVersion | undefined> {
    const reply = await this.client.call(await this.tablePath(name), undefined, NOT_FOUND);
    return reply.status === NOT_FOUND ? undefined : this.versionFrom(name, reply);
  }

  async create(name: string, { schema, spec, properties }: NewTable): Promise<TableVersion> {
    const [namespace = '', table] = name.split('.');
    const location = tableLocation(this.config.warehouse, name);
    const body = {
      name: table,
      location,
      schema,
      'partition-spec': spec,
      properties: { ...properties, 'format-version': '2' },
    };
    return this.change(name, `${await this.ensureNamespace(namespace)}/tables`, body);
  }

  async register({ name, metadataLocation }: TableVersion): Promise<TableVersion> {
    const [namespace = '', table] = name.split('.');
    const body = { name: table, 'metadata-location': metadataLocation };
    const registered = await this.change(name, `${await this.ensureNamespace(namespace)}/register`, body);
    // Registering writes no file, and another catalog could take the table too until one shows that it is ours.
    return this.commit(registered, [handOverTo('rest')]);
  }

  /** Drops the table from the catalog and leaves its files. */
  async unregister(name: string): Promise<void> {
    await this.client.call(`${await this.tablePath(name)}?purgeRequested=false`, undefined, NOT_FOUND, 'DELETE');
  }

  async commit({ name, metadata }: TableVersion, updates: readonly TableUpdate[]): Promise<TableVersion> {
    const snapshotId = findSnapshot(metadata, metadata['current-snapshot-id'])?.['snapshot-id'] ?? null;
    const requirements = [
      { type: 'assert-table-uuid', uuid: metadata['table-uuid'] },
      { type: 'assert-ref-snapshot-id', ref: 'main', 'snapshot-id': snapshotId },
      { type: 'assert-current-schema-id', 'current-schema-id': metadata['current-schema-id'] },
      { type: 'assert-last-assigned-field-id', 'last-assigned-field-id': metadata['last-column-id'] },
    ];
    return this.change(name, await this.tablePath(name), { requirements, updates });
  }

  /** Returns its path. */
  private async ensureNamespace(namespace: string): Promise<string> {
    const namespaces = `${await this.pathPrefix()}namespaces`;
    if ((await this.client.call(`${namespaces}/${namespace}`, undefined, NOT_FOUND)).status === NOT_FOUND) {
      await this.client.call(namespaces, { namespace: [namespace] }, CONFLICT);
    }
    return `${namespaces}/${namespace}`;
  }

  private async tablePath(name: string): Promise<string> {
    return `${await this.pathPrefix()}namespaces/${name.replace('.', '/tables/')}`;
  }

  /** A server that hosts several warehouses tells its clients what to put in front of each path. */
  private async pathPrefix(): Promise<string> {
    if (this.prefix === undefined) {
      const query = new URLSearchParams({ warehouse: this.config.catalog_warehouse ?? this.config.warehouse });
      const settings = jsonOf<Partial<Record<'defaults' | 'overrides', { prefix?: string }>>>(
        await this.client.call(`config?${query}`),
      );
      this.prefix = settings?.overrides?.prefix ?? settings?.defaults?.prefix ?? '';
    }
    return this.prefix && `${this.prefix}/`;
  }

  private async change(name: string, path: string, body: object): Promise<TableVersion> {
    const reply = await this.client.call(path, body, CONFLICT);
    if (reply.status === CONFLICT) throw new CommitConflict(name);
    return this.versionFrom(name, reply);
  }

  private versionFrom(name: string, { body }: Reply): TableVersion {
    const loaded = parseIcebergJson<LoadedTable>(body.toString());
    const { metadata, config = {}, 'storage-credentials': credentials = [] } = loaded;
    const folder = `${metadata.location}/`;
    // A prefix may be as wide as `s3`, while its credentials are for this table alone.
    const narrowed = (prefix: string): string => (folder.startsWith(prefix) ? folder : prefix);
    const longestFirst = credentials.toSorted((a, b) => b.prefix.length - a.prefix.length);
    for (const each of [...longestFirst, { prefix: folder, config }]) {
      const grant = { prefix: narrowed(each.prefix), properties: { ...config, ...each.config } };
      this.vended?.remember(grant, () => this.loadRegistered(name));
    }
    return { name, location: metadata.location, metadataLocation: loaded['metadata-location'], metadata };
  }
}
