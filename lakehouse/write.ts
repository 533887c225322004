// What a write means, for every engine: check the rows, find those that differ, and commit only these.
import { AisError } from '../support/errors.ts';
import { count } from '../support/text.ts';
import { CHANGE, type Engine, type ResultRow, withStaged } from './engines/engine.ts';
import type { Filter } from './filter.ts';
import type { Table } from './iceberg/table.ts';
import { monthSlices, rowLoads, sliceSql } from './slices.ts';
import { columnList, identifier, sameKey, selectList } from './sql.ts';
import { isNullable, type TableDefinition } from './table-definition.ts';

export type WriteOptions = (
  | { readonly mode: 'append' }
  /** Inserts new keys and updates known ones. With `keepValues`, a null leaves the stored value in place. */
  | { readonly mode: 'merge'; readonly keepValues?: boolean }
  /** Merges, and deletes the other rows within `scope`. All the given rows must lie within it. */
  | { readonly mode: 'replace'; readonly scope: Filter }
) & {
  /** Table properties to set with the write, also when no row changes. */
  readonly properties?: Readonly<Record<string, string>> | undefined;
};

export interface WriteResult {
  readonly inserted: number;
  readonly updated: number;
  readonly deleted: number;
}

export function describeWrite({ inserted, updated, deleted }: WriteResult): string {
  const parts = Object.entries({ new: inserted, changed: updated, removed: deleted }).filter(([, rows]) => rows > 0);
  return parts.map(([what, rows]) => `${rows.toLocaleString('en-US')} ${what}`).join(', ') || 'none changed';
}

export interface WriteTarget {
  readonly definition: TableDefinition;
  readonly table: Table;
}

/** Rows that meet their definition. */
export interface CheckedRows {
  readonly source: string;
  readonly rows: number;
  /** Holds for all of them. */
  readonly within: Filter;
}

/** Writes the rows of `source`, a relation with the definition's columns, in one commit or none. */
export async function writeTable(
  engine: Engine,
  target: WriteTarget,
  source: string,
  options: WriteOptions,
): Promise<WriteResult> {
  return writeChecked(engine, target, await checkRows(engine, target.definition, source), options);
}

export async function writeChecked(
  engine: Engine,
  target: WriteTarget,
  { source, rows, within: extent }: CheckedRows,
  options: WriteOptions,
): Promise<WriteResult> {
  const { definition, table } = target;
  const { properties = {} } = options;
  const commit = async (relation: string, within: Filter, result: WriteResult): Promise<WriteResult> => {
    const changed = result.inserted + result.updated + result.deleted;
    if (changed > 0) {
      const key = options.mode === 'append' ? [] : definition.key;
      const { time } = definition;
      await engine.apply(table, { relation, rows: changed, time, key, within, properties: options.properties });
    } else if (Object.entries(properties).some(([name, value]) => table.metadata.properties?.[name] !== value)) {
      await table.commit([{ action: 'set-properties', updates: properties }]);
    }
    return result;
  };

  const searched = { append: nothing(definition), merge: extent, replace: 'scope' in options ? options.scope : {} }[
    options.mode
  ];
  const names = table.fields.map(({ name }) => name);
  // With no stored row to compare with, every row is new, and need not be held a second time.
  if (names.every((name) => name in definition.columns) && (await table.files(searched)).length === 0) {
    const inserts = `(SELECT ${columnList(names)}, 'insert' AS ${CHANGE} FROM ${source} AS given)`;
    return commit(inserts, extent, { inserted: rows, updated: 0, deleted: 0 });
  }
  const stored = await engine.scan(table, searched);
  const comparisons = (await comparisonSlices(engine, definition, source, rows)).map((condition) => {
    const part = (relation: string): string => `(SELECT * FROM ${relation} AS whole WHERE ${condition})`;
    return changesSql(target, part(source), part(stored), options);
  });
  return withStaged(engine.materialize(...comparisons), async (relation) => {
    const tally = (change: string): string => `count(CASE WHEN ${CHANGE} = '${change}' THEN 1 END)`;
    const counts = { inserted: tally('insert'), updated: tally('update'), deleted: tally('delete') };
    const { within, ...result } = await summarize<WriteResult>(engine, definition, relation, counts);
    return commit(relation, within, result);
  });
}

/** Conditions that share out the rows to be compared. A row and its stored self are in one slice if the key has the time. */
async function comparisonSlices(
  engine: Engine,
  definition: TableDefinition,
  source: string,
  rows: number,
): Promise<string[]> {
  const { time = '', key, columns } = definition;
  const width = Object.keys(columns).length;
  if (!key.includes(time) || rows * width <= engine.cellsAtOnce) return ['TRUE'];
  return monthSlices(await rowLoads(engine, source, time, width), engine.cellsAtOnce).map((slice) =>
    sliceSql(time, slice),
  );
}

/** Refuses rows that break the definition. The same pass works out any further `measures`, which are aggregates by name. */
export async function checkRows(
  engine: Engine,
  definition: TableDefinition,
  source: string,
  measures: Readonly<Record<string, string>> = {},
): Promise<CheckedRows & { readonly measured: ResultRow }> {
  const required = Object.entries(definition.columns).flatMap(([name, type]) => (isNullable(type) ? [] : name));
  const { within, ...summary } = await summarize<object>(engine, definition, source, {
    ...measures,
    _rows: 'count(*)',
    _keys: `(SELECT count(*) FROM (SELECT DISTINCT ${columnList(definition.key)} FROM ${source} AS keyed) AS once)`,
    ...Object.fromEntries(required.map((name) => [`_with_${name}`, `count(${identifier(name)})`])),
  });
  const measured = summary as ResultRow;
  const rows = Number(measured._rows);
  const refuseUnlessAll = (good: string, fault: string): void => {
    const bad = rows - Number(measured[good]);
    if (bad === 0) return;
    throw new AisError(
      `Nothing was written to ${definition.name}, because ${count(bad, 'row')} ${fault}; fix the input.`,
    );
  };
  for (const column of required) refuseUnlessAll(`_with_${column}`, `had no ${column}`);
  refuseUnlessAll('_keys', `repeated a key (${definition.key.join(', ')})`);
  return { source, rows, within, measured };
}

async function summarize<T>(
  engine: Engine,
  { time }: TableDefinition,
  relation: string,
  aggregates: Readonly<Record<string, string>>,
): Promise<T & { within: Filter }> {
  const column = time ? identifier(time) : 'NULL';
  const sql = `SELECT ${selectList({ ...aggregates, _from: `min(${column})`, _to: `max(${column})` })} FROM ${relation} AS summarized`;
  const [summary] = await engine.query<{ _from: Date | null; _to: Date | null }>(sql);
  const { _from: from, _to: to, ...rest } = summary ?? {};
  // A Date drops microseconds, so the range ends a millisecond later.
  const within = time && from && to ? { [time]: { from, to: new Date(to.getTime() + 1) } } : {};
  return { ...(rest as T), within };
}

function nothing({ key }: TableDefinition): Filter {
  return Object.fromEntries(key.map((column) => [column, []]));
}

function changesSql({ definition, table }: WriteTarget, source: string, stored: string, options: WriteOptions): string {
  const { columns, key, lineage = [] } = definition;
  const keepValues = options.mode === 'merge' && options.keepValues;
  const newValue = (name: string): string => {
    const given = `given.${identifier(name)}`;
    const old = `old.${identifier(name)}`;
    // A column that someone else added to the table keeps its value.
    if (!(name in columns)) return old;
    return keepValues || key.includes(name) ? `coalesce(${given}, ${old})` : given;
  };
  const differs = Object.keys(columns)
    .filter((name) => !key.includes(name) && !lineage.includes(name))
    .map((name) => `(${newValue(name)} IS DISTINCT FROM old.${identifier(name)})`);
  const firstKey = identifier(key[0] ?? '');
  const change = `CASE
    WHEN old.${firstKey} IS NULL THEN 'insert'
    WHEN given.${firstKey} IS NULL THEN 'delete'
    WHEN ${anyOf(differs)} THEN 'update' END`;
  const values = Object.fromEntries(table.fields.map(({ name }) => [name, newValue(name)]));
  return `
    SELECT * FROM (
      SELECT ${selectList({ ...values, [CHANGE]: change })}
      FROM ${source} AS given ${options.mode === 'replace' ? 'FULL' : 'LEFT'} JOIN ${stored} AS old
        ON ${sameKey(key, 'given', 'old')}
    ) AS compared WHERE ${CHANGE} IS NOT NULL`;
}

/** Halves the terms, because Spark recurses once for each OR in a chain. */
function anyOf(terms: readonly string[]): string {
  if (terms.length <= 1) return terms[0] ?? 'FALSE';
  const middle = terms.length >> 1;
  return `(${anyOf(terms.slice(0, middle))} OR ${anyOf(terms.slice(middle))})`;
}
