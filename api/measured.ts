import { addHours } from '../support/time.ts';
import type { ForecastStore } from './forecast-store.ts';

/** The city's value at a time, for a forecast of that kind of data. In clean air it may be a little under zero. */
export type Measured = (time: Date, dataKind: string | null) => number | null;

/** CAMS is no outcome of a forecast of measurements, nor the other way round. */
const keyOf = (time: Date, dataKind: string | null): string => `${Number(time)} ${dataKind === 'model_output'}`;

/**
 * What happened, as it is known now. A forecast keeps the value that it started from, which late stations may since have
 * corrected, so that counts only for hours which the current curve does not hold.
 */
export function measuredOf(store: ForecastStore, locationId: string): Measured {
  const values = new Map<string, number | null>();
  for (const { base_hour, data_kind, pm25_now } of store.recent(locationId))
    values.set(keyOf(base_hour, data_kind), pm25_now);
  for (const { base_hour, horizon_hour, data_kind, pm25 } of store.curve(locationId)) {
    if (horizon_hour <= 0) values.set(keyOf(addHours(base_hour, horizon_hour), data_kind), pm25);
  }
  return (time, dataKind) => values.get(keyOf(time, dataKind)) ?? null;
}
