import { HOUR_MS } from '../../../../support/time.ts';
import { BadFile } from '../../../framework/files/bad-file.ts';

export type Attribute = string | number | undefined;

export interface Variable {
  readonly shape: readonly number[];
  /** How many steps of its first dimension are stored together. Reading fewer unpacks them all again. */
  readonly chunkSteps: number;
  attribute(name: string): Attribute;
  /** Steps of its first dimension, as stored. */
  raw(first: number, count: number): ArrayLike<number | bigint>;
}

export interface NetCdf {
  attribute(name: string): Attribute;
  /** By its name, after its group if it has one. */
  variable(path: string): Variable | undefined;
  close(): void;
}

const DEFAULT_FILL = 9.9e36;
/** A header can claim any size. This is a global grid on 37 levels, with room to spare. */
const MAX_VALUES_A_READ = 1 << 27;

export function sizeOf(shape: readonly number[]): number {
  return shape.reduce((product, length) => product * length, 1);
}

/** Unpacked, with NaN where a value is missing. */
export function valuesOf(variable: Variable, first = 0, count = variable.shape[0] ?? 1): Float64Array {
  if (count * sizeOf(variable.shape.slice(1)) > MAX_VALUES_A_READ)
    throw new BadFile('its grid is too large to read; ask for a smaller area');
  const number = (name: string, otherwise: number): number => Number(variable.attribute(name) ?? otherwise);
  const scale = number('scale_factor', 1);
  const offset = number('add_offset', 0);
  const fill = number('_FillValue', Number.NaN);
  const missing = number('missing_value', Number.NaN);
  const raw = variable.raw(first, count);
  const values = new Float64Array(raw.length);
  for (let index = 0; index < raw.length; index++) {
    const stored = Number(raw[index]);
    values[index] =
      stored === fill || stored === missing || Math.abs(stored) > DEFAULT_FILL ? Number.NaN : stored * scale + offset;
  }
  return values;
}

const UNIT_MS: Readonly<Record<string, number>> = {
  milliseconds: 1,
  seconds: 1000,
  minutes: 60_000,
  hours: HOUR_MS,
  days: 86_400_000,
};

/** Milliseconds since 1970, from units such as "hours since 1900-01-01 00:00:00.0". Nothing without such units. */
export function instantsOf(variable: Variable): Float64Array | undefined {
  const [, unit = '', day, clock = '00:00'] =
    /^(\w+) since (\d{4}-\d\d-\d\d)(?:[ T](\d\d:\d\d(?::\d\d)?))?/.exec(String(variable.attribute('units'))) ?? [];
  const step = UNIT_MS[unit];
  const origin = Date.parse(`${day}T${clock}Z`);
  return typeof step === 'number' && !Number.isNaN(origin)
    ? valuesOf(variable).map((value) => origin + value * step)
    : undefined;
}
