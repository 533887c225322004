import { alertLevelOf, type Location } from '../../config/location.ts';

/** What is forecast. Each target has models, forecasts, scores and alerts of its own. */
export interface Target {
  /** Names it in messages and in the ids of its model runs. */
  readonly id: string;
  readonly location: Location;
  readonly pollutant: 'pm25';
  /** Null for the city's mean. */
  readonly stationId: string | null;
  /** The concentration that alerts warn of, in µg/m³. */
  readonly alertLevel: number;
}

/** The city's PM2.5, which the tables and routes that have `pm25` in their names are the view of. */
export function cityPm25(location: Location): Target {
  return { id: location.id, location, pollutant: 'pm25', stationId: null, alertLevel: alertLevelOf(location) };
}

/** The columns that pick a target's rows, in any table from silver to alerts. */
export function keyOf({ location }: Target): { readonly location_id: string } {
  return { location_id: location.id };
}

export function keysOf(targets: readonly Target[]): { readonly location_id: readonly string[] } {
  return { location_id: targets.map(({ location }) => location.id) };
}

export function isRowOf(target: Target, row: { readonly location_id: string }): boolean {
  return row.location_id === keyOf(target).location_id;
}
