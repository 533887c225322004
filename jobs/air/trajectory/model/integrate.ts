// A kinematic trajectory model. Parcels move with the mean of the wind at the start of a step and at a first guess of
// its end. All of them advance together through the meteorology, so only two of its times are in memory.
import { HOUR_MS } from '../../../../support/time.ts';
import type { Grid } from '../arl/grid.ts';
import type { Point, Start } from '../tdump.ts';
import { MAX_GAP_MS, type Meteorology } from './meteorology.ts';
import { HEIGHTS, Slice } from './slice.ts';
import { Wind } from './wind.ts';

export type EndReason = 'left_grid' | 'left_top' | 'no_meteorology';

export interface Path {
  /** One an hour, from the start on. */
  readonly points: Point[];
  endReason: EndReason | undefined;
}

interface Parcel extends Path {
  readonly start: number;
  time: number;
  x: number;
  y: number;
  z: number;
}

const MAX_CELLS_A_STEP = 0.75;
const STEP_SECONDS = { least: 60, most: 1800 };
/** The data's vertical velocity and terrain never quite agree, so below this height a parcel follows the ground more and more. */
const GROUND_LAYER_M = 100;
const TOP_M = HEIGHTS.at(-1)!;

/** `hours` is negative for backward paths. */
export function integrate(
  { grid, moments: oldestFirst }: Meteorology,
  starts: readonly Start[],
  hours: number,
): Path[] {
  const sign = Math.sign(hours);
  const moments = sign > 0 ? oldestFirst : oldestFirst.toReversed();
  const parcels = starts.map(({ time, latitude, longitude, height }): Parcel => {
    const [x, y] = grid.toGrid(latitude, longitude);
    return { points: [], endReason: undefined, start: time, time, x, y, z: height };
  });
  const isWhole = (parcel: Parcel): boolean => parcel.points.length > Math.abs(hours);
  const nextHour = (parcel: Parcel): number => parcel.start + sign * parcel.points.length * HOUR_MS;
  const waiting = parcels.toSorted((a, b) => sign * (b.start - a.start));
  let moving: Parcel[] = [];
  let previous: Slice | undefined;
  for (let index = 0; index + 1 < moments.length; index++) {
    const from = moments[index]!;
    const to = moments[index + 1]!;
    while (waiting.length > 0 && sign * (waiting.at(-1)!.start - to.time) < 0) moving.push(waiting.pop()!);
    const bridged = Math.abs(to.time - from.time) <= MAX_GAP_MS;
    moving = moving.filter(
      (parcel) => bridged && !parcel.endReason && !isWhole(parcel) && sign * (parcel.time - from.time) >= 0,
    );
    if (moving.length === 0) continue;
    const first = previous?.time === from.time ? previous : new Slice(from.file, from.index);
    previous = new Slice(to.file, to.index);
    const wind = new Wind(grid, first, previous);
    const topPressure = previous.topPressure(1000);
    for (const parcel of moving) {
      while (!parcel.endReason && !isWhole(parcel)) {
        if (!wind.sample(parcel.x, parcel.y, parcel.z, parcel.time)) parcel.endReason = 'left_grid';
        else if (parcel.z > TOP_M || wind.pressure < topPressure) parcel.endReason = 'left_top';
        else {
          if (parcel.time === nextHour(parcel)) parcel.points.push(pointOf(parcel, grid, wind));
          if (isWhole(parcel) || parcel.time === to.time) break;
          step(parcel, wind, sign * Math.min(sign * nextHour(parcel), sign * to.time));
        }
      }
    }
  }
  return parcels.map((parcel) => ({
    points: parcel.points,
    endReason: isWhole(parcel) ? undefined : (parcel.endReason ?? 'no_meteorology'),
  }));
}

function pointOf({ start, time, x, y, z }: Parcel, grid: Grid, { pressure }: Wind): Point {
  const [latitude, longitude] = grid.toEarth(x, y);
  return { time, age: (time - start) / HOUR_MS, latitude, longitude, height: z, pressure };
}

/** One of the equal steps towards `until`. `wind` holds the sample at the parcel. */
function step(parcel: Parcel, wind: Wind, until: number): void {
  const { dx, dy, omega, pressure, lapse } = wind;
  const longest = Math.max(
    STEP_SECONDS.least,
    Math.min(STEP_SECONDS.most, MAX_CELLS_A_STEP / Math.max(Math.abs(dx), Math.abs(dy))),
  );
  const steps = Math.ceil(Math.abs(until - parcel.time) / 1000 / longest);
  const time = steps > 1 ? parcel.time + (until - parcel.time) / steps : until;
  const seconds = (time - parcel.time) / 1000;
  const freedom = Math.min(1, parcel.z / GROUND_LAYER_M);
  const guess = Math.max(0, parcel.z - (freedom * omega * seconds) / lapse);
  if (!wind.sample(parcel.x + dx * seconds, parcel.y + dy * seconds, guess, time)) {
    parcel.endReason = 'left_grid';
    return;
  }
  // The height at which the air there has the parcel's new pressure. This takes in the slope of the ground.
  const height = guess + (wind.pressure - pressure - ((omega + wind.omega) * seconds) / 2) / wind.lapse;
  parcel.x += ((dx + wind.dx) * seconds) / 2;
  parcel.y += ((dy + wind.dy) * seconds) / 2;
  parcel.z = Math.max(0, parcel.z + freedom * (height - parcel.z));
  parcel.time = time;
}
