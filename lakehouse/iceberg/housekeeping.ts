import { mapConcurrently } from '../../support/collections.ts';
import { commitFiles } from './commit-files.ts';
import type { Table } from './table.ts';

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

/** The files that no snapshot needs, of those written before `before`. A younger one may be about to be committed. */
export async function orphanFiles(table: Table, before: Date): Promise<string[]> {
  if (!ownsFiles(table)) return [];
  const filesIn = async (folder: string): Promise<{ uri: string; name: string }[]> => {
    const found = await mapConcurrently(await table.storage.list(folder), async ({ name, modified }) => {
      if (!modified) return filesIn(`${folder}/${name}`);
      const owner = REMOVABLE.exec(name)?.[1];
      return owner && modified < before ? [{ uri: `${folder}/${name}`, name: owner }] : [];
    });
    return found.flat();
  };
  const old = [...(await filesIn(`${table.location}/data`)), ...(await filesIn(`${table.location}/metadata`))];
  // Loaded after the listing, so that it knows every commit that a listed file could belong to.
  const needed = old.length > 0 ? await (await table.reload()).neededFileNames() : new Set();
  return old.filter(({ name }) => !needed.has(name)).map(({ uri }) => uri);
}

/** Removes every row in one commit. They stay in the earlier snapshots until those expire. */
export async function truncate(table: Table, properties: Readonly<Record<string, string>>): Promise<void> {
  await commitFiles(table, { added: [], removed: await table.files(), properties });
}
