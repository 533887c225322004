import { mapConcurrently } from '../support/collections.ts';
import { HOUR_MS } from '../support/time.ts';
import { type Filter, matcher } from './filter.ts';
import { type Catalog, retryOnConflict } from './iceberg/catalog.ts';
import { relocate } from './iceberg/commit-files.ts';
import { addMissingColumns, newTable } from './iceberg/definition.ts';
import { Table } from './iceberg/table.ts';
import type { Storage } from './storage/storage.ts';
import type { Row, TableDefinition } from './table-definition.ts';

const MOST_KEPT_ROWS = 20_000;

/** The tables of one catalog. It needs no SQL engine. */
export class Warehouse {
  readonly storage: Storage;
  readonly catalog: Catalog;
  private readonly renames: Readonly<Record<string, string>>;
  private readonly loaded = new Map<string, Table>();
  /** A job reads the registry for each of hundreds of locations, so a small table's last version stays decoded. */
  private readonly decoded = new Map<TableDefinition, { readonly table: Table; readonly files: Map<string, Row[]> }>();

  /** `renames` maps a definition's name to the name that this deployment gives the table. */
  constructor(catalog: Catalog, storage: Storage, renames: Readonly<Record<string, string>> = {}) {
    this.catalog = catalog;
    this.storage = storage;
    this.renames = renames;
  }

  nameOf({ name }: Pick<TableDefinition, 'name'>): string {
    return this.renames[name] ?? name;
  }

  /** The table's current version, or nothing when it was never created. */
  async load(definition: Pick<TableDefinition, 'name'>): Promise<Table | undefined> {
    const version = await this.catalog.load(this.nameOf(definition));
    if (!version) return undefined;
    const known = this.loaded.get(version.name);
    const table = known?.metadata === version.metadata ? known : new Table(this.catalog, this.storage, version, known);
    this.loaded.set(version.name, table);
    return table;
  }

  /** Like `load`, after creating the table, or evolving its schema with the columns that it lacks. */
  ensure(definition: TableDefinition): Promise<Table> {
    return retryOnConflict(async () => this.createOrEvolve(definition, await this.load(definition)));
  }

  /** Like `ensure` for a table that is already loaded. Throws `CommitConflict` when another writer came first. */
  async createOrEvolve(definition: TableDefinition, found: Table | undefined): Promise<Table> {
    const table = found && (await relocate(found));
    if (!table) {
      const created = await this.catalog.create(this.nameOf(definition), newTable(definition));
      return new Table(this.catalog, this.storage, created);
    }
    const updates = addMissingColumns(table.metadata, definition);
    return updates.length > 0 ? table.commit(updates) : table;
  }

  /** All matching rows, in memory; none when the table does not exist. */
  async read<T extends TableDefinition>(definition: T, filter: Filter = {}): Promise<Row<T>[]> {
    const table = await this.load(definition);
    if (!table) return [];
    const isSmall = Number(table.snapshot?.summary['total-records']) <= MOST_KEPT_ROWS;
    if (!isSmall || !('location_id' in filter)) return readTable(table, definition, filter);
    const known = this.decoded.get(definition);
    const files = known?.table === table ? known.files : new Map();
    this.decoded.set(definition, { table, files });
    return (await readTable(table, definition, filter, files)).map((row) => ({ ...row }));
  }
}

/** With `decoded`, it takes a file's rows from there, and leaves them there. */
export async function readTable<T extends TableDefinition>(
  table: Table,
  definition: T,
  filter: Filter,
  decoded?: Map<string, Row<T>[]>,
): Promise<Row<T>[]> {
  const { readRows } = await import('./iceberg/read-rows.ts');
  const perFile = await mapConcurrently(await table.files(filter), async (file) => {
    const rows = decoded?.get(file.file_path) ?? (await readRows(table, definition, file));
    decoded?.set(file.file_path, rows);
    return rows.filter(matcher(filter));
  });
  return perFile.flat();
}

/**
 * Reads a filter's rows of the last `hours` hours that have any, oldest first. Older files are not opened, and each is
 * opened once for all filters.
 */
export function newestReader<T extends TableDefinition>(
  table: Table,
  definition: T,
): (filter: Filter, hours: number) => Promise<Row<T>[]> {
  const column = definition.time ?? '';
  const timeOf = (row: Row<T>): number => Number(row[column]);
  const opened = new Map<string, Row<T>[]>();
  return async (filter, hours) => {
    const { readRows } = await import('./iceberg/read-rows.ts');
    const files = (await table.files(filter))
      .map((file) => ({ file, end: Number(table.bounds(file, column).to ?? Number.MAX_VALUE) }))
      .sort((a, b) => b.end - a.end);
    let rows: Row<T>[] = [];
    let cutoff = Number.NEGATIVE_INFINITY;
    for (const { file, end } of files) {
      if (end < cutoff) break;
      const all = opened.get(file.file_path) ?? (await readRows(table, definition, file));
      opened.set(file.file_path, all);
      rows = rows.concat(all.filter(matcher(filter)));
      cutoff = rows.reduce((newest, row) => Math.max(newest, timeOf(row) - hours * HOUR_MS), cutoff);
    }
    return rows.filter((row) => timeOf(row) >= cutoff).sort((a, b) => timeOf(a) - timeOf(b));
  };
}
