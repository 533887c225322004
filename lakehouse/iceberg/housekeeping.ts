import { minBy } from 'es-toolkit/array/minBy';
import { groupBy, mapConcurrently } from '../../support/collections.ts';
import { AisError } from '../../support/errors.ts';
import { DAY_MS, MINUTE_MS } from '../../support/time.ts';
import { commitFiles } from './commit-files.ts';
import { checkNoForeignMetadata } from './foreign-metadata.ts';
import { hadoopVersionOf, isMetadataFile } from './metadata-files.ts';
import type { LiveFile, Table } from './table.ts';

const SMALL_FILE_BYTES = 16n << 20n;
const MANY_SNAPSHOTS = 48;
/** Between the clock of storage, which dates files, and that of a writer, which dates snapshots. */
const SKEW_MS = 5 * MINUTE_MS;

/** Only what an Iceberg writer leaves behind, with Hadoop's checksums of it. Anything else is someone's own. */
const REMOVABLE = /^\.?(.+\.(?:parquet|avro|tmp|metadata\.json))(?:\.crc)?$/;

/** `gc.enabled` is Iceberg's sign that the files belong to another table too. */
const ownsFiles = ({ metadata }: Table): boolean => metadata.properties?.['gc.enabled'] !== 'false';

/**
 * The snapshots that were replaced before `before`. The age of a snapshot itself says nothing: one from last year
 * may have been current, and read, until a moment ago. Those that a branch or a tag names always stay.
 */
export function expiredSnapshots(table: Table, before: Date): bigint[] {
  if (!ownsFiles(table)) return [];
  const { metadata } = table;
  const named = [
    metadata['current-snapshot-id'],
    ...Object.values(metadata.refs ?? {}).map((ref) => ref['snapshot-id']),
  ];
  const log = metadata['snapshot-log'] ?? [];
  const replacedAt = new Map(log.map((entry, index) => [entry['snapshot-id'], log[index + 1]?.['timestamp-ms']]));
  return (metadata.snapshots ?? []).flatMap(({ 'snapshot-id': id, 'timestamp-ms': made }) =>
    !named.includes(id) && (replacedAt.get(id) ?? made) < before.getTime() ? id : [],
  );
}

/** Of these snapshots, once they are many, all but one a day: the last of those that keep the fewest data files. */
export function surplusSnapshots({ metadata }: Table, ids: readonly bigint[]): bigint[] {
  if (ids.length <= MANY_SNAPSHOTS) return [];
  const own = (metadata.snapshots ?? []).filter((snapshot) => ids.includes(snapshot['snapshot-id']));
  const byDay = groupBy(
    own.toSorted((a, b) => b['timestamp-ms'] - a['timestamp-ms']),
    (snapshot) => Math.floor(snapshot['timestamp-ms'] / DAY_MS),
  );
  return [...byDay.values()].flatMap((day) => {
    const kept = minBy(day, ({ summary }) => Number(summary['total-data-files'] ?? 0));
    return day.flatMap((snapshot) => (snapshot === kept ? [] : snapshot['snapshot-id']));
  });
}

interface StoredFile {
  readonly uri: string;
  /** Its name, or for a checksum that of the file which it belongs to. */
  readonly name: string;
  readonly modified: Date;
}

/** The files in a table's folders that an Iceberg writer made. It throws if some are another table's. */
export async function ownFiles(table: Table): Promise<StoredFile[]> {
  if (!ownsFiles(table)) return [];
  const filesIn = async (folder: string): Promise<StoredFile[]> => {
    const found = await mapConcurrently(await table.storage.list(folder), async ({ name, modified }) => {
      if (!modified) return filesIn(`${folder}/${name}`);
      const owner = REMOVABLE.exec(name)?.[1];
      return owner ? [{ uri: `${folder}/${name}`, name: owner, modified }] : [];
    });
    return found.flat();
  };
  const files = [...(await filesIn(`${table.location}/data`)), ...(await filesIn(`${table.location}/metadata`))];
  await checkNoForeignMetadata(await table.reload(), files.map(({ uri }) => uri).filter(isMetadataFile));
  return files;
}

/**
 * The files that no snapshot but the `expired` ones needs. One that `table` never had stays if it was written after `before`,
 * and also until a later snapshot makes its writer's commit fail. A young metadata file stays in any case.
 */
export async function orphanFiles(
  table: Table,
  files: readonly StoredFile[],
  before: Date,
  expired: readonly bigint[],
): Promise<string[]> {
  const committed = expired.length > 0 ? await table.neededFileNames() : new Set();
  const lastCommit = (table.snapshot?.['timestamp-ms'] ?? 0) - SKEW_MS;
  const old = files.filter(({ name, modified }) => {
    if (isMetadataFile(name)) return modified < before;
    return committed.has(name) || (modified < before && Number(modified) < lastCommit);
  });
  if (old.length === 0) return [];
  // Loaded after the listing, so that it knows every commit that a listed file could belong to.
  const current = await table.reload();
  checkIsNewest(current, files);
  const needed = await current.neededFileNames(expired);
  const orphans = new Set(old.filter(({ name }) => !needed.has(name)));
  // Readers count up from the hint, so the versions that stay must have no gap.
  const firstKept = files.reduce(
    (first, file) => (orphans.has(file) ? first : Math.min(first, hadoopVersionOf(file.uri) || first)),
    Number.POSITIVE_INFINITY,
  );
  return [...orphans].filter(({ name }) => hadoopVersionOf(name) < firstKept).map(({ uri }) => uri);
}

/** Seen from a version before a gap, the files of all later ones would be orphans. */
function checkIsNewest({ name, location, version }: Table, files: readonly StoredFile[]): void {
  const own = hadoopVersionOf(version.metadataLocation);
  if (own === 0 || files.every(({ uri }) => hadoopVersionOf(uri) <= own)) return;
  throw new AisError(
    `Nothing was removed from ${name}, because it has later versions than its hint leads to; delete ${location}/metadata/version-hint.text, and run again.`,
  );
}

/** Versions go oldest first, so that a run that is cut short leaves no gap among them. */
export async function removeOrphans({ storage }: Table, uris: readonly string[]): Promise<void> {
  const versions = uris.filter(hadoopVersionOf).sort((a, b) => hadoopVersionOf(a) - hadoopVersionOf(b));
  for (const uri of versions) await storage.remove(uri);
  const others = uris.filter((uri) => !hadoopVersionOf(uri));
  await mapConcurrently(others, (uri) => storage.remove(uri));
}

/** The small files, a list for each partition. A partition with several can be compacted. */
export async function smallFiles(table: Table): Promise<LiveFile[][]> {
  const small = (await table.files()).filter(
    (file) => file.specId === table.metadata['default-spec-id'] && file.file_size_in_bytes < SMALL_FILE_BYTES,
  );
  return [...groupBy(small, ({ partition }) => Object.values(partition).join('\0')).values()];
}

/** By partition. */
export async function filesToCompact(table: Table): Promise<LiveFile[][]> {
  return (await smallFiles(table)).filter((files) => files.length > 1);
}

/** Removes every row in one commit. They stay in the earlier snapshots until those expire. */
export async function truncate(table: Table, properties: Readonly<Record<string, string>>): Promise<void> {
  await commitFiles(table, { added: [], removed: await table.files(), properties });
}
