// Moves a table between catalogs. The old one gives it up, so that a job with an old config fails instead of forking it.
import { AisError } from '../../support/errors.ts';
import type { Storage } from '../storage/storage.ts';
import { type Catalog, loggedFiles, OwnedByAnotherCatalog, type TableVersion } from './catalog.ts';
import { relocate } from './commit-files.ts';
import type { HadoopCatalog } from './hadoop-catalog.ts';
import { CATALOG_KIND } from './metadata-files.ts';
import type { RestCatalog } from './rest-catalog.ts';
import { Table } from './table.ts';
import { handOverTo } from './updates.ts';

/** The last Hadoop commit says that the table has left. It is exclusive, so no other commit can slip in behind it. */
export async function handOverFromHadoop(
  name: string,
  from: HadoopCatalog,
  to: RestCatalog,
  storage: Storage,
): Promise<void> {
  let version = await from.loadLastOwn(name);
  if (!version) return;
  if (version.metadata.properties?.[CATALOG_KIND] !== 'rest') {
    // The metadata of a copied warehouse still names the original, whose files the new catalog must not manage.
    const table = await relocate(new Table(from, storage, version));
    version = (await table.commit([handOverTo('rest')])).version;
    await registerOrTakeBack(version, from, to);
    return;
  }
  // An earlier attempt ended before it registered the table, unless another REST catalog has had it since.
  if (await from.hasRestMetadata(name, version)) throw new OwnedByAnotherCatalog(name, version.location, 'rest');
  await registerOrTakeBack(version, from, to);
}

async function registerOrTakeBack(version: TableVersion, from: HadoopCatalog, to: RestCatalog): Promise<void> {
  try {
    await to.register(version);
  } catch (error) {
    // The reply may have been lost, or another run came first.
    if (await to.loadRegistered(version.name)) return;
    await from.register(version);
    throw error;
  }
}

/** Writers must be stopped: a REST catalog cannot give a table up atomically. Run again, it finishes the move. */
export async function handOverFromRest(version: TableVersion, from: RestCatalog, to: Catalog): Promise<void> {
  const { name, metadata, metadataLocation } = version;
  const loadOwn = (): Promise<TableVersion | undefined> =>
    to.load(name).catch((error) => (error instanceof OwnedByAnotherCatalog ? undefined : Promise.reject(error)));
  const existing = await loadOwn();
  if (existing && !loggedFiles(existing).includes(metadataLocation)) {
    throw new AisError(
      `Both catalogs have a table ${name}, with different histories; drop the one that you do not want without purging its files, and run again.`,
    );
  }
  if (!existing) await to.register(version);
  await from.unregister(name);
  // Two addresses may lead to one catalog, which has then just lost the table.
  const kept = await loadOwn();
  if (kept?.metadata['table-uuid'] === metadata['table-uuid']) return;
  await from.register(version);
  throw new AisError('--from-catalog leads to the configured catalog; name the one that the tables are leaving.');
}
