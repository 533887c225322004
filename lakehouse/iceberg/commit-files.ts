import { randomBytes, randomUUID } from 'node:crypto';
import { mapConcurrently } from '../../support/collections.ts';
import type { Filter } from '../filter.ts';
import { encodeAvro } from './avro.ts';
import { RemovedWhileInUse } from './catalog.ts';
import { changeSummary } from './changed-range.ts';
import {
  ADDED,
  type DataFile,
  DELETED,
  EXISTING,
  type ManifestEntry,
  type ManifestFile,
  manifestFileSchema,
} from './manifest-schemas.ts';
import type { Snapshot } from './metadata.ts';
import { type Table, WAS_MOVED } from './table.ts';
import type { TableUpdate } from './updates.ts';
import { writeManifest } from './write-manifest.ts';

/** Past this many manifests, a commit merges them, so that planning a scan stays cheap. */
const MAX_MANIFESTS = 16;

export interface FileChange {
  readonly added: readonly DataFile[];
  readonly removed: readonly DataFile[];
  /** The added files hold exactly the rows of the removed ones. @default false */
  readonly sameRows?: boolean;
  /** Holds for every row that the commit adds, changes or removes. */
  readonly within?: Filter;
  /** Table properties to set in the same commit. */
  readonly properties?: Readonly<Record<string, string>> | undefined;
}

/** Commits one snapshot that adds and removes data files. */
export async function commitFiles(table: Table, change: FileChange): Promise<Table> {
  const { metadata } = table;
  const snapshotId = randomBytes(8).readBigUInt64BE() >> 1n;
  const sequenceNumber = BigInt(metadata['last-sequence-number'] + 1);
  const manifests = await nextManifests(table, change, snapshotId, sequenceNumber);
  const parent = table.snapshot?.['snapshot-id'];
  const manifestList = `${table.location}/metadata/snap-${snapshotId}-1-${randomUUID()}.avro`;
  const header = {
    'snapshot-id': String(snapshotId),
    'parent-snapshot-id': String(parent ?? null),
    'sequence-number': String(sequenceNumber),
    'format-version': '2',
  };
  await table.storage.write(manifestList, encodeAvro(manifestFileSchema, header, manifests));

  const snapshot: Snapshot = {
    'snapshot-id': snapshotId,
    ...(parent === undefined ? {} : { 'parent-snapshot-id': parent }),
    'sequence-number': Number(sequenceNumber),
    'timestamp-ms': Math.max(Date.now(), metadata['last-updated-ms']),
    'manifest-list': manifestList,
    'schema-id': metadata['current-schema-id'],
    summary: { ...summarize(await table.files(), change), ...changeSummary(change.within ?? {}) },
  };
  const updates: TableUpdate[] = [
    { action: 'add-snapshot', snapshot },
    { action: 'set-snapshot-ref', 'ref-name': 'main', type: 'branch', 'snapshot-id': snapshotId },
  ];
  if (change.properties) updates.push({ action: 'set-properties', updates: change.properties });
  if (table.moved) {
    updates.push(
      { action: 'set-location', location: table.location },
      { action: 'set-properties', updates: { [WAS_MOVED]: 'true' } },
    );
  }
  const ownManifests = manifests.filter(({ added_snapshot_id }) => added_snapshot_id === snapshotId);
  await checkStillThere(table, [
    ...change.added.map(({ file_path }) => file_path),
    ...ownManifests.map(({ manifest_path }) => manifest_path),
    manifestList,
  ]);
  return table.commit(updates);
}

/** Until they are committed, a slow writer's files look like orphans to any engine's maintenance. */
async function checkStillThere({ name, storage }: Table, paths: readonly string[]): Promise<void> {
  const found = await mapConcurrently(paths, (path) => storage.exists(path));
  if (found.includes(false)) throw new RemovedWhileInUse(name);
}

/** Gives the manifests of a table that was moved or copied their new paths, which other engines need. */
export async function relocate(table: Table): Promise<Table> {
  return table.moved ? commitFiles(table, { added: [], removed: [], sameRows: true }) : table;
}

/** Keeps the manifests that the change does not touch, rewrites the others, and adds one for the new files. */
async function nextManifests(
  table: Table,
  { added, removed }: FileChange,
  snapshotId: bigint,
  sequenceNumber: bigint,
): Promise<ManifestFile[]> {
  const removedPaths = new Set(removed.map((file) => file.file_path));
  const isRemoved = (entry: ManifestEntry): boolean => removedPaths.has(entry.data_file.file_path);
  const carry = (entry: ManifestEntry): ManifestEntry =>
    isRemoved(entry) ? { ...entry, status: DELETED, snapshot_id: snapshotId } : { ...entry, status: EXISTING };
  const current = await table.manifests();
  // Rewriting a moved table's manifests gives them the new paths, so that other engines can read it again.
  const rewriteAll = table.moved || current.length >= MAX_MANIFESTS;
  const kept: ManifestFile[] = [];
  const carriedBySpec = new Map<number, ManifestEntry[]>();
  for (const manifest of current) {
    const entries = await table.liveEntries(manifest);
    if (!rewriteAll && !entries.some(isRemoved)) {
      kept.push(manifest);
      continue;
    }
    const specId = manifest.partition_spec_id;
    carriedBySpec.set(specId, [...(carriedBySpec.get(specId) ?? []), ...entries.map(carry)]);
  }

  // New files get a manifest of their own: the next commit is likely to replace them and to leave the rest alone.
  const newEntries = added.map(
    (file): ManifestEntry => ({
      status: ADDED,
      snapshot_id: snapshotId,
      sequence_number: null,
      file_sequence_number: null,
      data_file: file,
    }),
  );
  const toWrite = [
    { specId: table.metadata['default-spec-id'], entries: newEntries },
    ...[...carriedBySpec].map(([specId, entries]) => ({ specId, entries })),
  ].filter(({ entries }) => entries.length > 0);
  const written = await Promise.all(
    toWrite.map((part) => writeManifest(table, { snapshotId, sequenceNumber, ...part })),
  );
  return [...written, ...kept];
}

function summarize(before: readonly DataFile[], { added, removed, sameRows }: FileChange): Record<string, string> {
  const total = (files: readonly DataFile[], measure: 'record_count' | 'file_size_in_bytes'): bigint =>
    files.reduce((sum, file) => sum + file[measure], 0n);
  const after = (measure: 'record_count' | 'file_size_in_bytes'): string =>
    String(total(before, measure) + total(added, measure) - total(removed, measure));
  const operation = (): string => {
    if (sameRows) return 'replace';
    if (removed.length === 0) return 'append';
    return added.length === 0 ? 'delete' : 'overwrite';
  };
  return {
    operation: operation(),
    'added-data-files': String(added.length),
    'deleted-data-files': String(removed.length),
    'added-records': String(total(added, 'record_count')),
    'deleted-records': String(total(removed, 'record_count')),
    'total-data-files': String(before.length + added.length - removed.length),
    'total-records': after('record_count'),
    'total-files-size': after('file_size_in_bytes'),
    'total-delete-files': '0',
    'total-position-deletes': '0',
    'total-equality-deletes': '0',
  };
}
