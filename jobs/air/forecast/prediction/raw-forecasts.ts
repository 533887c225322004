// An interval follows the model's errors of the last month. Its raw forecasts are kept, so that each hour's is made once.

import { isEqual } from 'es-toolkit/predicate/isEqual';
import type { Row } from '../../../../lakehouse/table-definition.ts';
import type { rawForecasts } from '../../../../tables/curves.ts';
import { KNOTS } from '../../../../tables/horizons.ts';
import { keyOf, type Target } from '../../target.ts';
import type { Column } from '../inputs/read-hours.ts';
import type { RawForecasts } from '../model/model.ts';
import { type ModelSet, soleCurveOf } from '../model/stored.ts';

export type RawRow = Row<typeof rawForecasts>;

/** Base hours, oldest first, each with the time at which its serving features were written. */
export interface FeatureTimes {
  readonly hours: readonly Date[];
  readonly writtenAt: readonly Date[];
}

export function keepsRawForecasts(models: ModelSet): boolean {
  return models.status === 'production' && isEqual(soleCurveOf(models)?.knots, KNOTS);
}

/**
 * The `stored` forecasts from the first hours of `times`, up to one that has none by this model from today's features.
 * An hour is an input of all later ones, so those are made again too.
 */
export function recall(stored: Column, version: string | undefined, times: FeatureTimes): RawForecasts {
  const rowAt = new Map(stored('base_hour').map((hour, row) => [Number(hour), row]));
  const [versions, featuresAt, isDegraded] = [stored('model_version'), stored('features_at'), stored('is_degraded')];
  const rows: number[] = [];
  for (const [index, hour] of times.hours.entries()) {
    const row = rowAt.get(Number(hour)) ?? -1;
    if (row < 0 || versions[row] !== version || Number(featuresAt[row]) !== Number(times.writtenAt[index])) break;
    rows.push(row);
  }
  const valuesAt = (lead: number): Float64Array => {
    const values = stored(`pm25_${lead}h`);
    return Float64Array.from(rows.map((row) => Number(values[row])));
  };
  return {
    hours: times.hours.slice(0, rows.length),
    atKnots: new Map(KNOTS.map((lead) => [lead, valuesAt(lead)])),
    isDegraded: rows.map((row) => !!isDegraded[row]),
  };
}

export function joined(earlier: RawForecasts, later: RawForecasts): RawForecasts {
  const atKnots = [...later.atKnots].map(([lead, values]): [number, Float64Array] => {
    const all = new Float64Array(earlier.hours.length + values.length);
    all.set(earlier.atKnots.get(lead) ?? []);
    all.set(values, earlier.hours.length);
    return [lead, all];
  });
  return {
    hours: [...earlier.hours, ...later.hours],
    atKnots: new Map(atKnots),
    isDegraded: [...earlier.isDegraded, ...later.isDegraded],
  };
}

export function rawRows(target: Target, version: string, raw: RawForecasts, writtenAt: readonly Date[]): RawRow[] {
  return raw.hours.map(
    (base_hour, row) =>
      ({
        ...keyOf(target),
        base_hour,
        model_version: version,
        features_at: writtenAt[row],
        is_degraded: raw.isDegraded[row],
        ...Object.fromEntries([...raw.atKnots].map(([lead, values]) => [`pm25_${lead}h`, values[row]])),
      }) as RawRow,
  );
}
