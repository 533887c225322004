import { setTimeout as sleep } from 'node:timers/promises';
import type { StorageConfig } from '../../config/storage.ts';
import { AisError } from '../../support/errors.ts';
import { jsonOf, type Reply, request } from '../storage/http.ts';
import type { Storage } from '../storage/storage.ts';
import { type Catalog, CommitConflict, type NewTable, OwnedByAnotherCatalog, type TableVersion } from './catalog.ts';
import { findSnapshot, icebergJson, parseIcebergJson, type TableMetadata } from './metadata.ts';
import { hadoopVersionOf, metadataFilesAt, tableLocation } from './metadata-files.ts';
import { handOverTo, type TableUpdate } from './updates.ts';

const NOT_FOUND = 404;
const CONFLICT = 409;
const CREATION_MS = 2000;

/** Iceberg's REST catalog protocol. The server keeps the metadata; we still write data files and manifests. */
export class RestCatalog implements Catalog {
  private readonly config: StorageConfig;
  private readonly storage: Storage;
  private readonly uri: string;
  private readonly token: string | undefined;
  private prefix: string | undefined;

  constructor(uri: string, config: StorageConfig, storage: Storage, token?: string) {
    this.storage = storage;
    this.uri = uri.replace(/\/+$/, '');
    this.config = config;
    this.token = token;
  }

  /** A server need not check that a new table's location is empty, so we look there ourselves. */
  async load(name: string): Promise<TableVersion | undefined> {
    const registered = await this.loadRegistered(name);
    if (registered) return registered;
    const location = tableLocation(this.config.warehouse, name);
    const files = await metadataFilesAt(this.storage, location);
    if (files.length === 0) return undefined;
    if (files.some(hadoopVersionOf)) throw new OwnedByAnotherCatalog(name, location, 'hadoop');
    // The server writes a new table's first file a moment before it lists the table.
    await sleep(CREATION_MS);
    const created = await this.loadRegistered(name);
    if (!created) throw new OwnedByAnotherCatalog(name, location, 'rest');
    return created;
  }

  async loadRegistered(name: string): Promise<TableVersion | undefined> {
    const reply = await this.call(await this.tablePath(name), undefined, NOT_FOUND);
    return reply.status === NOT_FOUND ? undefined : versionFrom(name, reply);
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
    return committed(name, await this.call(`${await this.ensureNamespace(namespace)}/tables`, body, CONFLICT));
  }

  async register({ name, metadataLocation }: TableVersion): Promise<TableVersion> {
    const [namespace = '', table] = name.split('.');
    const body = { name: table, 'metadata-location': metadataLocation };
    const registered = committed(
      name,
      await this.call(`${await this.ensureNamespace(namespace)}/register`, body, CONFLICT),
    );
    // Registering writes no file, and another catalog could take the table too until one shows that it is ours.
    return this.commit(registered, [handOverTo('rest')]);
  }

  /** Drops the table from the catalog and leaves its files. */
  async unregister(name: string): Promise<void> {
    await this.call(`${await this.tablePath(name)}?purgeRequested=false`, undefined, NOT_FOUND, 'DELETE');
  }

  async commit({ name, metadata }: TableVersion, updates: readonly TableUpdate[]): Promise<TableVersion> {
    const snapshotId = findSnapshot(metadata, metadata['current-snapshot-id'])?.['snapshot-id'] ?? null;
    const requirements = [
      { type: 'assert-table-uuid', uuid: metadata['table-uuid'] },
      { type: 'assert-ref-snapshot-id', ref: 'main', 'snapshot-id': snapshotId },
      { type: 'assert-current-schema-id', 'current-schema-id': metadata['current-schema-id'] },
      { type: 'assert-last-assigned-field-id', 'last-assigned-field-id': metadata['last-column-id'] },
    ];
    return committed(name, await this.call(await this.tablePath(name), { requirements, updates }, CONFLICT));
  }

  /** Returns its path. */
  private async ensureNamespace(namespace: string): Promise<string> {
    const namespaces = `${await this.pathPrefix()}namespaces`;
    if ((await this.call(`${namespaces}/${namespace}`, undefined, NOT_FOUND)).status === NOT_FOUND) {
      await this.call(namespaces, { namespace: [namespace] }, CONFLICT);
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
        await this.call(`config?${query}`),
      );
      this.prefix = settings?.overrides?.prefix ?? settings?.defaults?.prefix ?? '';
    }
    return this.prefix && `${this.prefix}/`;
  }

  /** Never repeated: a commit whose answer was lost may have gone through. */
  private async call(path: string, body?: object, expected?: number, method = body ? 'POST' : 'GET'): Promise<Reply> {
    const service = {
      name: 'the REST catalog',
      variable: 'ICEBERG_CATALOG_URI',
      timeoutSeconds: this.config.timeout_seconds,
    };
    const reply = await request(service, `${this.uri}/v1/${path}`, {
      headers: { 'content-type': 'application/json', ...(this.token && { authorization: `Bearer ${this.token}` }) },
      method,
      ...(body && { body: icebergJson(body) }),
    });
    if (reply.status < 300 || reply.status === expected) return reply;
    if (reply.status === 401 || reply.status === 403) {
      throw new AisError(`The REST catalog at ${this.uri} refused access; set ICEBERG_CATALOG_TOKEN to a valid token.`);
    }
    const cause =
      jsonOf<{ error?: { message?: string } }>(reply)?.error?.message?.split('\n')[0] ?? `HTTP ${reply.status}`;
    throw new AisError(
      `The REST catalog at ${this.uri} failed (${cause}); check the server and ICEBERG_CATALOG_URI, and run again.`,
    );
  }
}

function committed(name: string, reply: Reply): TableVersion {
  if (reply.status === CONFLICT) throw new CommitConflict(name);
  return versionFrom(name, reply);
}

function versionFrom(name: string, { body }: Reply): TableVersion {
  const loaded = parseIcebergJson<{ metadata: TableMetadata; 'metadata-location': string }>(body.toString());
  return {
    name,
    location: loaded.metadata.location,
    metadataLocation: loaded['metadata-location'],
    metadata: loaded.metadata,
  };
}
