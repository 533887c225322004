// Where each location's history is from. It is kept in the properties of aq.dim_locations, which a job reads without
// opening a data file, and which no build rewrites.

import { contains, type Location } from '../../../config/location.ts';
import { retryOnConflict } from '../../../lakehouse/iceberg/catalog.ts';
import type { Table } from '../../../lakehouse/iceberg/table.ts';
import type { TableDefinition } from '../../../lakehouse/table-definition.ts';
import { distanceKm, type Place } from '../../../support/distance.ts';
import { forecastTargets, measurementsBronze } from '../../../tables/air-quality.ts';
import { dimLocations, openMeteoRaw } from '../../../tables/aq.ts';
import { missedDays, setAsideRows } from '../../../tables/ingest.ts';
import { locationTables } from '../../../tables/list.ts';
import type { Context } from './context.ts';
import { queryTable } from './query-table.ts';

/** A centre that is corrected by less is still that of the same city. */
const SAME_CITY_KM = 30;
/** Beyond the corners of the default bounds, so that narrowing a city's bounds is no move. */
const FARTHEST_STATION_KM = 100;
/** They may have rows for a location that has no data. */
const NOT_HISTORY: readonly TableDefinition[] = [dimLocations, forecastTargets, setAsideRows, missedDays];

export interface Move {
  /** As it is given now. */
  readonly location: Location;
  readonly from: Place;
}

type Places = ReadonlyMap<string, Place>;

const propertyOf = (id: string): string => `ais.place.${id}`;
const isElsewhere = (place: Place, location: Location): boolean => distanceKm(place, location) > SAME_CITY_KM;

function recordedPlace(table: Table | undefined, id: string): Place | undefined {
  const text = table?.metadata.properties?.[propertyOf(id)];
  return text ? JSON.parse(text) : undefined;
}

async function commitPlaces({ warehouse }: Context, table: Table | undefined, places: Places): Promise<void> {
  const entries = [...places].map(([id, { latitude, longitude }]) => [
    propertyOf(id),
    JSON.stringify({ latitude, longitude }),
  ]);
  const target = await warehouse.createOrEvolve(dimLocations, table);
  await target.commit([{ action: 'set-properties', updates: Object.fromEntries(entries) }]);
}

/** From now on the location's history counts as being from where it is now. */
export function recordPlace(context: Context, location: Location): Promise<void> {
  return retryOnConflict(async () =>
    commitPlaces(context, await context.warehouse.load(dimLocations), new Map([[location.id, location]])),
  );
}

/** Those whose history is from another place. It records the place of any that has no record, or no history. */
export function findMoves(context: Context, locations: readonly Location[], dryRun: boolean): Promise<Move[]> {
  return retryOnConflict(async () => {
    const table = await context.warehouse.load(dimLocations);
    const moves: Move[] = [];
    const toRecord = new Map<string, Place>();
    const unrecorded = locations.filter(({ id }) => !recordedPlace(table, id));
    // For a warehouse from before places were recorded.
    const built = await placesIn(context, dimLocations, unrecorded, isElsewhere);
    const fetched = await farPlacesInBronze(context, unrecorded);
    for (const location of locations) {
      const { id } = location;
      const from = recordedPlace(table, id) ?? built.get(id) ?? fetched.get(id);
      // The record stays through small corrections, so that they cannot add up unnoticed.
      if (from && !isElsewhere(from, location)) continue;
      if (from && (await hasHistory(context, id))) {
        moves.push({ location, from });
        // The next build rewrites that row, whereas bronze stays.
        if (built.has(id)) toRecord.set(id, from);
      } else toRecord.set(id, location);
    }
    if (toRecord.size > 0 && !dryRun) await commitPlaces(context, table, toRecord);
    return moves;
  });
}

async function hasHistory(context: Context, location_id: string): Promise<boolean> {
  for (const table of locationTables.filter((each) => !NOT_HISTORY.includes(each))) {
    const found = await queryTable(context, table, { location_id }, (rows) => `SELECT 1 FROM ${rows} LIMIT 1`);
    if (found.length > 0) return true;
  }
  return false;
}

/** For a warehouse that was never built, or was built again after the move. */
async function farPlacesInBronze(context: Context, locations: readonly Location[]): Promise<Places> {
  const isForeignStation = (station: Place, location: Location): boolean =>
    distanceKm(station, location) > FARTHEST_STATION_KM && !contains(location, station.latitude, station.longitude);
  return new Map([
    ...(await placesIn(context, measurementsBronze, locations, isForeignStation)),
    ...(await placesIn(context, openMeteoRaw, locations, isElsewhere)),
  ]);
}

/** By location, a position among its rows that `isFar`. */
async function placesIn(
  context: Context,
  table: TableDefinition,
  locations: readonly Location[],
  isFar: (place: Place, location: Location) => boolean,
): Promise<Places> {
  if (locations.length === 0) return new Map();
  const places = await queryTable<Place & { location_id: string }>(
    context,
    table,
    { location_id: locations.map(({ id }) => id) },
    (rows) => `
      SELECT DISTINCT location_id, latitude, longitude FROM ${rows}
      WHERE latitude IS NOT NULL AND longitude IS NOT NULL ORDER BY ALL`,
  );
  return new Map(
    locations.flatMap((location) => {
      const far = places.find((place) => place.location_id === location.id && isFar(place, location));
      return far ? [[location.id, far]] : [];
    }),
  );
}
