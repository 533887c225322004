// All locations share a table's files, so the hours of many targets are read with one statement.

import { chunk } from 'es-toolkit/array/chunk';
import { memoize } from 'es-toolkit/function/memoize';
import { projection } from '../../../../lakehouse/engines/duckdb/select-rows.ts';
import type { Filter } from '../../../../lakehouse/filter.ts';
import type { Table } from '../../../../lakehouse/iceberg/table.ts';
import { identifier, valuesSql } from '../../../../lakehouse/sql.ts';
import type { TableDefinition, Value } from '../../../../lakehouse/table-definition.ts';
import { span, type TimeRange } from '../../../../support/time.ts';
import type { Context } from '../../../framework/contract/context.ts';
import { keyOf, keysOf, type Target } from '../../target.ts';

/** Some rows' values, by column. */
export type Column = (name: string) => readonly (Value | null)[];

export interface TargetHours {
  readonly target: Target;
  readonly hours: TimeRange;
}

export interface HoursQuery {
  /** A column that the stored table does not have yet is null. */
  readonly table: TableDefinition;
  /** So that several reads agree. @default the current one */
  readonly version?: Table | undefined;
  readonly filter?: Filter;
  /** Over the given relation. It must keep `location_id`. @default every row */
  sql?(rows: string): string;
  /** @default the table's time */
  readonly orderBy?: string;
}

const TARGETS_A_PART = 5;
const RANGE = { location_id: 'string', _from: 'timestamp?', _to: 'timestamp?', _place: 'int' } as const;

/** Gives the query's result for any target of `wanted`. */
export async function readHours(
  context: Context,
  query: HoursQuery,
  wanted: readonly TargetHours[],
): Promise<(target: Target) => Column> {
  const { table: definition, filter, sql = (rows) => `FROM ${rows}`, orderBy } = query;
  const { time = '' } = definition;
  const table = query.version ?? (await context.warehouse.load(definition));
  const all = span(wanted.map(({ hours }) => hours));
  if (!table?.snapshot || !all) return () => () => [];

  const engine = await context.embedded();
  const keys = keysOf(wanted.map(({ target }) => target));
  const ranges = wanted.map(({ target, hours }, _place) => ({
    ...keyOf(target),
    _from: hours.from,
    _to: hours.to,
    _place,
  }));
  const rows = `(
    SELECT stored.* FROM ${await projection(engine, table, definition, { ...filter, ...keys, [time]: all })} AS stored
    JOIN ranges USING (location_id)
    WHERE ${identifier(time)} BETWEEN coalesce(_from, '-infinity') AND coalesce(_to, 'infinity'))`;
  const column = memoize(
    await engine.columns(`
      WITH ranges AS ${valuesSql(RANGE, ranges)}
      SELECT found.*, _place FROM (${sql(rows)}) AS found JOIN ranges USING (location_id)
      ORDER BY _place, ${orderBy ?? identifier(time)}`),
  );
  const places = column('_place');
  return (target) => {
    const place = wanted.findIndex((each) => each.target === target);
    const [start, end] = [places.indexOf(place), places.lastIndexOf(place) + 1];
    return (name) => (start < 0 ? [] : column(name).slice(start, end));
  };
}

/** For a result too large to hold for all: it reads a few targets at a time, and is quickest when asked for them in order. */
export function readHoursInParts(
  context: Context,
  query: HoursQuery,
  wanted: readonly TargetHours[],
): (target: Target) => Promise<Column> {
  const parts = chunk(wanted, TARGETS_A_PART);
  let held: { part: readonly TargetHours[]; columnsOf: (target: Target) => Column } | undefined;
  return async (target) => {
    const part = parts.find((some) => some.some((each) => each.target === target)) ?? [];
    if (held?.part !== part) held = { part, columnsOf: await readHours(context, query, part) };
    return held.columnsOf(target);
  };
}
