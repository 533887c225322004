import { withinHalfTurn } from '../../../../support/longitude.ts';
import { BadFile } from '../../../framework/files/bad-file.ts';

export const EARTH_RADIUS_M = 6_371_200;
export const RADIANS = Math.PI / 180;

/** Positions are in cells from the first one. Winds in a file lie along its axes. */
export interface Grid {
  readonly columns: number;
  readonly rows: number;
  /** Its last column is followed by its first. */
  readonly wraps: boolean;
  toGrid(latitude: number, longitude: number): [x: number, y: number];
  toEarth(x: number, y: number): [latitude: number, longitude: number];
  cellsPerMetreX(x: number, y: number): number;
  cellsPerMetreY(x: number, y: number): number;
}

export function isOnGrid({ columns, rows, wraps }: Grid, x: number, y: number, margin = 0): boolean {
  return y >= margin && y <= rows - 1 - margin && (wraps ? !Number.isNaN(x) : x >= margin && x <= columns - 1 - margin);
}

/** From the twelve numbers of an index record. A cell size of zero marks a grid of latitude and longitude. */
export function gridOf(numbers: readonly number[], columns: number, rows: number): Grid {
  const [latitude = 0, longitude = 0, cellKm = 0, orientation = 0, cone = 0] = numbers.slice(2);
  const [syncX = 0, syncY = 0, syncLatitude = 0, syncLongitude = 0] = numbers.slice(7);
  if (cellKm === 0) {
    if (!(latitude > 0 && longitude > 0)) throw new BadFile('its grid has no spacing; download it again');
    const metresPerDegree = EARTH_RADIUS_M * RADIANS;
    return {
      columns,
      rows,
      wraps: Math.abs(columns * longitude - 360) < longitude / 2,
      toGrid: (north, east) => [
        ((((east - syncLongitude) % 360) + 360) % 360) / longitude,
        (north - syncLatitude) / latitude,
      ],
      toEarth: (x, y) => [syncLatitude + y * latitude, withinHalfTurn(syncLongitude + x * longitude)],
      cellsPerMetreX: (_, y) => 1 / (metresPerDegree * longitude * Math.cos((syncLatitude + y * latitude) * RADIANS)),
      cellsPerMetreY: () => 1 / (metresPerDegree * latitude),
    };
  }
  if (orientation !== 0) throw new BadFile('its grid is rotated, which AIS cannot read; use another file');
  // One formula serves polar stereographic, Lambert and Mercator grids: they differ in the cone's constant.
  const n = Math.sin(cone * RADIANS);
  const isometric = (north: number): number => Math.asinh(Math.tan(north * RADIANS));
  const scale = (north: number): number => {
    const short = Math.min(89.999, Math.max(-89.999, north));
    return Math.exp(-n * isometric(short)) / Math.cos(short * RADIANS);
  };
  const project = (north: number, east: number): [number, number] => {
    const turn = withinHalfTurn(east - longitude) * RADIANS;
    const radius = Math.exp(-n * isometric(north)) / n;
    return n === 0 ? [turn, isometric(north)] : [radius * Math.sin(n * turn), -radius * Math.cos(n * turn)];
  };
  const cell = (cellKm * 1000 * scale(latitude)) / EARTH_RADIUS_M;
  const [originX, originY] = project(syncLatitude, syncLongitude).map(
    (value, axis) => value - ((axis ? syncY : syncX) - 1) * cell,
  ) as [number, number];
  const toEarth: Grid['toEarth'] = (x, y) => {
    const right = originX + x * cell;
    const up = originY + y * cell;
    const [turn, height] =
      n === 0 ? [right, up] : [Math.atan2(n * right, -n * up) / n, -Math.log(Math.abs(n) * Math.hypot(right, up)) / n];
    return [Math.atan(Math.sinh(height)) / RADIANS, withinHalfTurn(longitude + turn / RADIANS)];
  };
  const cellsPerMetre = (x: number, y: number): number => scale(toEarth(x, y)[0]) / (cell * EARTH_RADIUS_M);
  return {
    columns,
    rows,
    wraps: false,
    toEarth,
    cellsPerMetreX: cellsPerMetre,
    cellsPerMetreY: cellsPerMetre,
    toGrid(north, east) {
      const [right, up] = project(north, east);
      return [(right - originX) / cell, (up - originY) / cell];
    },
  };
}

/** Evenly spaced, and rising. */
export interface Axis {
  readonly first: number;
  readonly step: number;
  readonly count: number;
}
