import type { Schema, Snapshot, TableMetadata } from './metadata.ts';
import { CATALOG_KIND, HANDED_OVER_AT } from './metadata-files.ts';

/** One change to a table's metadata, in the form that the REST catalog protocol gives it. */
export type TableUpdate =
  | { readonly action: 'add-schema'; readonly schema: Schema; readonly 'last-column-id': number }
  | { readonly action: 'set-current-schema'; readonly 'schema-id': number }
  | { readonly action: 'add-snapshot'; readonly snapshot: Snapshot }
  | {
      readonly action: 'set-snapshot-ref';
      readonly 'ref-name': 'main';
      readonly type: 'branch';
      readonly 'snapshot-id': bigint;
    }
  | { readonly action: 'remove-snapshots'; readonly 'snapshot-ids': readonly bigint[] }
  | { readonly action: 'set-location'; readonly location: string }
  | { readonly action: 'set-properties'; readonly updates: Readonly<Record<string, string>> };

/** In `set-current-schema`, the schema that the same commit added. */
export const LAST_ADDED = -1;

export function handOverTo(kind: 'hadoop' | 'rest'): TableUpdate {
  return { action: 'set-properties', updates: { [CATALOG_KIND]: kind, [HANDED_OVER_AT]: String(Date.now()) } };
}

export function applyUpdates(metadata: TableMetadata, updates: readonly TableUpdate[]): TableMetadata {
  // Iceberg refuses a history that runs backwards, which a writer with a slow clock would make.
  const next = { ...metadata, 'last-updated-ms': Math.max(Date.now(), metadata['last-updated-ms']) };
  for (const update of updates) Object.assign(next, changedBy(update, next));
  return next;
}

function changedBy(update: TableUpdate, metadata: TableMetadata): Partial<TableMetadata> {
  switch (update.action) {
    case 'add-schema':
      return { schemas: [...metadata.schemas, update.schema], 'last-column-id': update['last-column-id'] };
    case 'set-current-schema': {
      const id = update['schema-id'];
      return { 'current-schema-id': id === LAST_ADDED ? (metadata.schemas.at(-1)?.['schema-id'] ?? 0) : id };
    }
    case 'add-snapshot':
      return {
        snapshots: [...(metadata.snapshots ?? []), update.snapshot],
        'last-sequence-number': update.snapshot['sequence-number'],
      };
    case 'set-snapshot-ref': {
      const id = update['snapshot-id'];
      const logged = { 'snapshot-id': id, 'timestamp-ms': metadata['last-updated-ms'] };
      return {
        'current-snapshot-id': id,
        refs: { ...metadata.refs, main: { ...metadata.refs?.main, 'snapshot-id': id, type: 'branch' } },
        'snapshot-log': [...(metadata['snapshot-log'] ?? []), logged],
      };
    }
    case 'remove-snapshots': {
      const removed = new Set(update['snapshot-ids']);
      const log = metadata['snapshot-log'] ?? [];
      return {
        snapshots: metadata.snapshots?.filter((snapshot) => !removed.has(snapshot['snapshot-id'])) ?? [],
        // A log with holes would answer a query for a past time with the wrong snapshot.
        'snapshot-log': log.slice(log.findLastIndex((entry) => removed.has(entry['snapshot-id'])) + 1),
      };
    }
    case 'set-location':
      return { location: update.location };
    case 'set-properties':
      return { properties: { ...metadata.properties, ...update.updates } };
  }
}
