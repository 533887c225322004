import { posix } from 'node:path';
import { mapConcurrently } from '../../support/collections.ts';
import { AisError } from '../../support/errors.ts';
import { MINUTE_MS } from '../../support/time.ts';
import { loggedFiles } from './catalog.ts';
import { findSnapshot, parseIcebergJson, type TableMetadata } from './metadata.ts';
import { HANDED_OVER_AT, hadoopVersionOf } from './metadata-files.ts';
import type { Table } from './table.ts';

/** A REST catalog writes a commit's file before it accepts the commit. */
const COMMIT_MS = 10 * MINUTE_MS;

/** Refuses a table whose folder also holds another table, or a fork of it that another catalog has committed to. */
export async function checkNoForeignMetadata(table: Table, metadataFiles: readonly string[]): Promise<void> {
  const { version, location, storage } = table;
  const known = new Set(loggedFiles(version).map((path) => posix.basename(path)));
  // Each version of the Hadoop catalog is created once, so the earlier ones need no reading.
  const isOwnVersion = (uri: string): boolean =>
    posix.dirname(uri) === `${location}/metadata` && hadoopVersionOf(uri) > 0 && isInHadoopCatalog(table);
  const unknown = metadataFiles.filter((uri) => !known.has(posix.basename(uri)) && !isOwnVersion(uri));
  await mapConcurrently(unknown, async (uri) => {
    const bytes = await storage.read(uri);
    if (!bytes || !isForeign(table, uri, bytes)) return;
    throw new AisError(
      `Nothing was removed from ${location}, because ${uri} is the metadata of another table than ${table.name}, or of a copy of it in another catalog; check ICEBERG_CATALOG_URI, and see "Two tables in one folder" in docs/engines.md.`,
    );
  });
}

function isInHadoopCatalog({ version }: Table): boolean {
  return hadoopVersionOf(version.metadataLocation) > 0;
}

function isForeign(table: Table, uri: string, bytes: Buffer): boolean {
  const own = table.metadata;
  let other: TableMetadata;
  try {
    other = parseIcebergJson(String(bytes));
  } catch {
    return true;
  }
  if (other?.['table-uuid'] !== own['table-uuid']) return true;
  const updated = other['last-updated-ms'];
  if (updated <= Number(own.properties?.[HANDED_OVER_AT] ?? 0)) return false;
  const isOfOtherKind = hadoopVersionOf(uri) > 0 !== isInHadoopCatalog(table);
  if (!isOfOtherKind) {
    return other['last-sequence-number'] > own['last-sequence-number'] && updated < Date.now() - COMMIT_MS;
  }
  const snapshot = findSnapshot(other, other['current-snapshot-id']);
  return !!snapshot && !findSnapshot(own, snapshot['snapshot-id']);
}
