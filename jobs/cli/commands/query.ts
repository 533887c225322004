import type { QueryableTable, QueryResult } from '../../../lakehouse/engines/duckdb/read-only-query.ts';
import { textTable } from '../../../support/text.ts';
import { allTables } from '../../../tables/list.ts';
import type { Context } from '../../framework/contract/context.ts';
import { choice, withDefault } from '../../framework/contract/flag.ts';
import { defineCommand } from '../../framework/contract/job.ts';

type Cell = QueryResult['rows'][number][number];

const plain = (cell: Cell): string | number | null =>
  cell === null || typeof cell === 'string' || typeof cell === 'number' ? cell : JSON.stringify(cell);

const FORMATS: Record<'table' | 'json' | 'csv', (result: QueryResult) => string | Promise<string>> = {
  table: ({ columns, rows }) =>
    textTable(
      columns,
      rows.map((row) => row.map((cell) => String(plain(cell) ?? ''))),
    ),
  async csv({ columns, rows }) {
    const { csvText } = await import('../../../support/csv.ts');
    return csvText([columns, ...rows.map((row) => row.map(plain))]).slice(0, -1);
  },
  json: ({ columns, rows }) =>
    JSON.stringify(rows.map((row) => Object.fromEntries(columns.map((name, index) => [name, row[index]])))),
};

export const queryCommand = defineCommand({
  name: 'query',
  summary: 'run a read-only SQL query over ais.namespace.table',
  operands: '<sql>',
  flags: { format: withDefault(choice(['table', 'json', 'csv'], 'how to print the rows'), 'table') },
  async run(context, { format }, [sql = '']) {
    const { readOnlyQuery } = await import('../../../lakehouse/engines/duckdb/read-only-query.ts');
    const tables = await tablesNamedIn(sql, context);
    context.print(
      await FORMATS[format](await readOnlyQuery(await context.embedded(), context.config.storage.catalog, tables, sql)),
    );
  },
});

/** Only the tables that the query names are opened, so that one unreadable table does not block the others. */
async function tablesNamedIn(sql: string, { warehouse, config }: Context): Promise<QueryableTable[]> {
  const text = sql
    .replaceAll('"', '')
    .replace(/\s*\.\s*/g, '.')
    .toLowerCase();
  const known = allTables.map((table) => ({ name: warehouse.nameOf(table), columns: table.columns }));
  const written = [...text.matchAll(new RegExp(`\\b${config.storage.catalog}\\.(\\w+\\.\\w+)`, 'g'))].map(
    ([, name]) => name ?? '',
  );
  const names = new Set([...written, ...known.map(({ name }) => name).filter((name) => text.includes(name))]);
  const tables: QueryableTable[] = [];
  for (const name of names) {
    const table = (await warehouse.load({ name })) ?? known.find((each) => each.name === name);
    if (table) tables.push(table);
  }
  // The others are there by their columns alone, for SHOW ALL TABLES and for suggestions after a typing mistake.
  return [...tables, ...known.filter(({ name }) => !names.has(name) && !text.includes(name.split('.')[1] ?? ''))];
}
