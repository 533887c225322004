import type { TableDefinition, Value } from '../../../lakehouse/table-definition.ts';
import type { WriteOptions, WriteResult } from '../../../lakehouse/write.ts';
import { type NewRow, writeRows } from '../../../lakehouse/write-rows.ts';
import type { Context } from '../contract/context.ts';

export type Values = Record<string, Value | null>;

export interface BronzeRow {
  readonly table: TableDefinition;
  readonly values: Values;
}

/** Rows on their way into bronze tables. Of two with one key the later wins, but a null never replaces a value. */
export class BronzeBatch {
  private readonly byTable = new Map<TableDefinition, Map<string, Values>>();

  /** `order` is that of the commits. The table that shows progress comes last, so that it never runs ahead. */
  constructor(order: readonly TableDefinition[] = []) {
    for (const table of order) this.byTable.set(table, new Map());
  }

  add(table: TableDefinition, row: Values): void {
    const rows = this.byTable.get(table) ?? new Map<string, Values>();
    this.byTable.set(table, rows);
    const key = table.key.map((column) => row[column]?.valueOf()).join('\0');
    const earlier = rows.get(key);
    if (!earlier) rows.set(key, row);
    else for (const [column, value] of Object.entries(row)) earlier[column] = value ?? earlier[column] ?? null;
  }

  get size(): number {
    return [...this.byTable.values()].reduce((sum, rows) => sum + rows.size, 0);
  }

  get tables(): [TableDefinition, Values[]][] {
    return [...this.byTable].filter(([, rows]) => rows.size > 0).map(([table, rows]) => [table, [...rows.values()]]);
  }

  /** One commit a table. */
  async write(
    { warehouse, embedded }: Context,
    options: WriteOptions = { mode: 'merge', keepValues: true },
  ): Promise<Map<TableDefinition, WriteResult>> {
    const results = new Map<TableDefinition, WriteResult>();
    for (const [table, rows] of this.tables) {
      results.set(
        table,
        await writeRows({ warehouse, engine: await embedded() }, table, rows as NewRow<TableDefinition>[], options),
      );
    }
    return results;
  }
}
