import type { TimeRange } from '../support/time.ts';
import type { Value } from './table-definition.ts';

/** One value, any of several, or a range of times. */
export type Condition = Value | readonly Value[] | TimeRange;

/** Rows that meet the condition on every named column. */
export type Filter = Readonly<Record<string, Condition>>;

/** Both ends are included, and a missing end is open. */
export interface Interval {
  readonly from?: Value | undefined;
  readonly to?: Value | undefined;
}

export function isRange(condition: Condition): condition is TimeRange {
  return typeof condition === 'object' && !Array.isArray(condition) && !(condition instanceof Date);
}

export function valuesOf(condition: Value | readonly Value[]): readonly Value[] {
  return [condition].flat();
}

/** Whether any value within `bounds` could meet the condition. */
export function overlaps(condition: Condition, bounds: Interval): boolean {
  const wanted: Interval[] = isRange(condition) ? [condition] : valuesOf(condition).map((to) => ({ from: to, to }));
  return wanted.some(({ from, to }) => notAfter(from, bounds.to) && notAfter(bounds.from, to));
}

export function matcher(filter: Filter): (row: Readonly<Record<string, Value | null>>) => boolean {
  const tests = Object.entries(filter).map(([column, condition]) => {
    if (typeof condition !== 'object') return { column, test: (value: Value) => value === condition };
    return { column, test: (value: Value) => overlaps(condition, { from: value, to: value }) };
  });
  return (row) =>
    tests.every(({ column, test }) => {
      const value = row[column] ?? null;
      return value !== null && test(value);
    });
}

/** Iceberg orders text by its UTF-8 bytes, which differs from JavaScript's order beyond U+FFFF. */
export function compareValues(a: Value, b: Value): number {
  if (typeof a !== 'string' || typeof b !== 'string') return Number(a) - Number(b);
  return a === b ? 0 : Buffer.compare(Buffer.from(a), Buffer.from(b));
}

function notAfter(a: Value | undefined, b: Value | undefined): boolean {
  return a === undefined || b === undefined || !(compareValues(a, b) > 0);
}
