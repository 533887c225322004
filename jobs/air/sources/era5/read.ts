import { DAY_MS } from '../../../../support/time.ts';
import { BadFile } from '../../../framework/files/bad-file.ts';
import type { Axis } from '../../trajectory/arl/grid.ts';
import { instantsOf, type NetCdf, sizeOf, type Variable, valuesOf } from '../netcdf/netcdf.ts';

const VARIABLES = {
  surface: ['t2m', 'd2m', 'u10', 'v10', 'sp', 'tp', 'blh'],
  pressure_levels: ['u', 'v', 'z', 't', 'w', 'q'],
} as const;
export type Era5Kind = keyof typeof VARIABLES;
export type Era5Variable = (typeof VARIABLES)[Era5Kind][number];
const NEEDED_ALOFT = VARIABLES.pressure_levels.slice(0, 4);
const MAX_BLOCK_VALUES = 4 << 20;

export interface Era5 {
  readonly kind: Era5Kind;
  readonly times: readonly Date[];
  /** In hPa, from the ground up. */
  readonly levels: readonly number[];
  readonly latitudes: Axis;
  readonly longitudes: Axis;
  readonly variables: readonly Era5Variable[];
  /** One time and level in ERA5's own units, in rows from south to north. */
  field(name: Era5Variable, time: number, level?: number): Float64Array;
}

/** The old packed form, the new one, and the parts of a zipped one, which must share their times and grid. */
export function readEra5(parts: readonly NetCdf[]): Era5 {
  const [axes, ...others] = parts.map(axesOf);
  if (!axes || others.some((other) => JSON.stringify(other) !== JSON.stringify(axes))) {
    throw new BadFile('its parts differ in times or grid; unpack it and import them one by one');
  }
  const kind = axes.levels.length > 0 ? 'pressure_levels' : 'surface';
  const found = new Map(
    VARIABLES[kind].flatMap((name) => {
      const variable = parts.map((part) => part.variable(name)).find(Boolean);
      return variable ? [[name, slicer(name, variable, axes)] as const] : [];
    }),
  );
  const lacking = kind === 'surface' ? [] : NEEDED_ALOFT.filter((name) => !found.has(name));
  if (lacking.length > 0)
    throw new BadFile(`it lacks the variables ${lacking.join(', ')}; ask for wind, geopotential and temperature`);
  if (found.size === 0)
    throw new BadFile(
      `it has none of the surface variables ${VARIABLES.surface.join(', ')}, and no pressure levels; ask for some`,
    );
  const [first = 0, second = 0] = axes.times;
  if (second - first >= 28 * DAY_MS) throw new BadFile('it holds monthly means; ask for hourly data');
  const levels = axes.levels.toSorted((a, b) => b - a);
  const { latitudes, longitudes } = axes;
  return {
    kind,
    levels,
    longitudes,
    times: axes.times.map((time) => new Date(time)),
    latitudes:
      latitudes.step > 0
        ? latitudes
        : { ...latitudes, first: latitudes.first + latitudes.step * (latitudes.count - 1), step: -latitudes.step },
    variables: [...found.keys()],
    field(name, time, level = 0) {
      const slice = found.get(name);
      if (!slice) throw new BadFile(`it lacks the variable ${name}; ask for it`);
      return slice(time, Math.max(0, axes.levels.indexOf(levels[level] ?? 0)));
    },
  };
}

interface Axes extends Pick<Era5, 'levels' | 'latitudes' | 'longitudes'> {
  readonly times: readonly number[];
}

function axesOf(file: NetCdf): Axes {
  const named = (...names: string[]): Variable | undefined => names.map((name) => file.variable(name)).find(Boolean);
  const time = named('valid_time', 'time');
  const level = named('pressure_level', 'level');
  const times = [...((time && instantsOf(time)) ?? [])];
  const isValid = times.length > 0 && times.every((each, index) => each > (times[index - 1] ?? -1e12) && each < 5e12);
  if (!isValid)
    throw new BadFile('it has no rising times, so it is not ERA5 or a Sentinel-5P L2 product; check the file');
  const axis = (name: string): Axis => {
    const variable = named(name);
    const values = variable?.shape.length === 1 ? [...valuesOf(variable)] : [];
    const [first = Number.NaN] = values;
    const step = values.length > 1 ? ((values.at(-1) ?? 0) - first) / (values.length - 1) : 0.25;
    const isEven =
      values.length > 0 && step !== 0 && values.every((value, index) => Math.abs(value - first - index * step) < 1e-3);
    if (!isEven || (name === 'longitude' && step < 0))
      throw new BadFile(`it has no evenly spaced ${name}; download it on the regular grid`);
    return { first, step, count: values.length };
  };
  return {
    times,
    levels: level ? [...valuesOf(level)] : [],
    latitudes: axis('latitude'),
    longitudes: axis('longitude'),
  };
}

/** Reads a step of time at a time, or as few as are packed together. */
function slicer(
  name: string,
  variable: Variable,
  { times, levels, latitudes, longitudes }: Axes,
): (time: number, level: number) => Float64Array {
  const { shape } = variable;
  const rows = latitudes.count;
  const columns = longitudes.count;
  const perVersion = Math.max(1, levels.length) * rows * columns;
  const perStep = sizeOf(shape.slice(1));
  if (
    shape[0] !== times.length ||
    shape.at(-1) !== columns ||
    shape.at(-2) !== rows ||
    ![1, 2].includes(perStep / perVersion)
  ) {
    throw new BadFile(
      `${name} is not laid out by time, level, latitude and longitude; download the reanalysis as NetCDF`,
    );
  }
  const steps = Math.max(1, Math.min(variable.chunkSteps, Math.floor(MAX_BLOCK_VALUES / perStep)));
  let block: { first: number; values: Float64Array } | undefined;
  return (time, level) => {
    const first = time - (time % steps);
    if (block?.first !== first)
      block = { first, values: valuesOf(variable, first, Math.min(steps, times.length - first)) };
    const { values } = block;
    const field = new Float64Array(rows * columns);
    for (let row = 0; row < rows; row++) {
      const from = (time - first) * perStep + (level * rows + (latitudes.step > 0 ? row : rows - 1 - row)) * columns;
      for (let column = 0; column < columns; column++) {
        // With an `expver` dimension, a time is in the final or in the early release, and missing in the other.
        const final = values[from + column]!;
        field[row * columns + column] =
          Number.isNaN(final) && perStep > perVersion ? values[from + perVersion + column]! : final;
      }
    }
    return field;
  };
}

/** The position of a longitude or latitude along an axis, in steps. */
export function indexOn({ first, step }: Axis, degrees: number): number {
  return (((degrees - first + step / 2 + 720) % 360) - step / 2) / step;
}

export function nearestCell({ latitudes, longitudes }: Era5, latitude: number, longitude: number): number | undefined {
  const row = Math.round(indexOn(latitudes, latitude));
  const column = Math.round(indexOn(longitudes, longitude));
  return row < latitudes.count && column < longitudes.count ? row * longitudes.count + column : undefined;
}
