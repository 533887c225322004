import { contains, type Location } from '../../../config/location.ts';
import { isoSeconds, untilNow } from '../../../support/time.ts';
import { ROW_RULES } from '../../../tables/row-rules.ts';
import type { BronzeRow } from './bronze-batch.ts';
import { SetAside } from './set-aside.ts';

/** Throws `SetAside` for a row that breaks its table's rules. `row-faults.ts` has the same rules as SQL, for streams. */
export function checkRow({ table, values }: BronzeRow, location: Location): void {
  const rules = ROW_RULES.get(table);
  if (!rules) return;
  const time = values[rules.past];
  if (time instanceof Date && time > untilNow().to) {
    throw new SetAside(
      'in_the_future',
      `its ${rules.past}, ${isoSeconds(time)}, has not come yet; check its time zone`,
    );
  }
  for (const column in rules.limits) {
    const value = values[column];
    const limits = rules.limits[column] as [number, number];
    if (typeof value !== 'number' || (value >= limits[0] && value <= limits[1])) continue;
    if (column === 'value' && value < 0 && value >= (rules.leastByParameter?.[String(values.parameter)] ?? 0)) continue;
    throw new SetAside(value < 0 && limits[0] === 0 ? 'negative' : 'out_of_range', `${column} is ${value}`);
  }
  const { latitude, longitude } = values;
  if (rules.hasStations && typeof latitude === 'number' && typeof longitude === 'number') {
    withinLocation(location, latitude, longitude);
  }
}

export interface Position {
  readonly latitude: number | null;
  readonly longitude: number | null;
}

export function withinLocation(location: Location, latitude: number | null, longitude: number | null): Position {
  if (latitude !== null && longitude !== null && !contains(location, latitude, longitude)) {
    const remedy = 'choose another --location or widen its bounds';
    throw new SetAside('outside_location', `${latitude}, ${longitude} is outside ${location.name}; ${remedy}`);
  }
  return { latitude, longitude };
}
