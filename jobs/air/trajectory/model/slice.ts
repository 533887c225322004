import { BadFile } from '../../../framework/files/bad-file.ts';
import type { Field } from '../arl/packing.ts';
import type { ArlFile } from '../arl/read.ts';

/** Metres above the ground. Every column is put on these, so that one vertical index serves all eight around a parcel. */
export const HEIGHTS = [0, 10, 30, 75, 150, 300, 500, 750, 1000, 1500, 2000, 3000, 4000, 5500, 7500, 10_000];
/** Each height holds the wind along x and y in m/s, the vertical velocity in hPa/s, and the pressure in hPa. */
export const VALUES = 4;
const COLUMN = HEIGHTS.length * VALUES;
/** Parcels visit few of a grid's columns. */
const FIRST_COLUMNS = 1024;

/** Metres of height for each kelvin and each e-fold of pressure: the gas constant over gravity. */
const THICKNESS = 287.04 / 9.80665;
const ANEMOMETER_M = 10;
/** Of farmland with hedges and houses. */
const ROUGHNESS_M = 0.1;
/** A level that close to the ground is mostly the data's own extrapolation. */
const LOWEST_LEVEL_M = 15;

interface LevelFields {
  readonly u: Field;
  readonly v: Field;
  readonly temperature: Field;
  readonly omega: Field | undefined;
}

/** The atmosphere at one time. A column is worked out when a parcel first comes near it. */
export class Slice {
  readonly time: number;
  /** The columns so far, in the order in which they were asked for. */
  values = new Float32Array(FIRST_COLUMNS * COLUMN);
  private filled = 0;
  private readonly file: ArlFile;
  /** For each cell, where its column ends in `values`; 0 while it has none. */
  private readonly ends: Int32Array;
  private readonly field: (name: string, level: number) => Field | undefined;
  private readonly levels: LevelFields[] = [];
  private readonly surfacePressure: Field;
  private readonly nearGround: readonly (Field | undefined)[];

  constructor(file: ArlFile, index: number) {
    const cells = file.grid.columns * file.grid.rows;
    this.file = file;
    this.time = file.times[index]!;
    this.ends = new Int32Array(cells);
    this.field = file.fieldsAt(index);
    this.surfacePressure = this.needed('PRSS', 0);
    this.nearGround = [this.field('U10M', 0), this.field('V10M', 0)];
  }

  /** The pressure of the highest level, above which nothing is known. */
  topPressure(surface: number): number {
    return this.file.pressureOf(this.file.levels.length - 1, surface);
  }

  /** Where a column starts in `values`. */
  columnAt(x: number, y: number): number {
    const cell = y * this.file.grid.columns + x;
    if (this.ends[cell] === 0) this.ends[cell] = this.addColumn(x, y);
    return this.ends[cell]! - COLUMN;
  }

  private addColumn(x: number, y: number): number {
    if (this.filled === this.values.length) {
      const more = new Float32Array(2 * this.filled);
      more.set(this.values);
      this.values = more;
    }
    this.fill(x, y, this.filled);
    this.filled += COLUMN;
    return this.filled;
  }

  private fill(x: number, y: number, start: number): void {
    const { values, file } = this;
    const surface = this.surfacePressure.at(x, y);
    const [u10, v10] = this.nearGround;
    // The level below, which at first is the ground.
    let z0 = 0;
    let u0 = 0;
    let v0 = 0;
    let w0 = 0;
    let p0 = surface;
    let t0 = 0;
    let next = 0;
    for (let level = 1; level < file.levels.length && next < HEIGHTS.length; level++) {
      const p1 = file.pressureOf(level, surface);
      if (p1 >= p0) continue;
      const fields = this.levels[level] ?? this.load(level);
      const t1 = fields.temperature.at(x, y);
      const scaleHeight = (THICKNESS * (t1 + (t0 || t1))) / 2;
      const z1 = z0 + scaleHeight * Math.log(p0 / p1);
      if (z1 < LOWEST_LEVEL_M) continue;
      const u1 = fields.u.at(x, y);
      const v1 = fields.v.at(x, y);
      const w1 = fields.omega?.at(x, y) ?? 0;
      if (z0 === 0) {
        const slowing = Math.log(ANEMOMETER_M / ROUGHNESS_M) / Math.log(z1 / ROUGHNESS_M);
        u0 = u10?.at(x, y) ?? u1 * slowing;
        v0 = v10?.at(x, y) ?? v1 * slowing;
        w0 = w1;
      }
      const isTop = level === file.levels.length - 1;
      for (; next < HEIGHTS.length && (HEIGHTS[next]! <= z1 || isTop); next++) {
        const z = HEIGHTS[next]!;
        // In the surface layer the wind grows with the logarithm of the height.
        const along =
          z0 === 0 ? Math.log(Math.max(1, z / ANEMOMETER_M)) / Math.log(z1 / ANEMOMETER_M) : (z - z0) / (z1 - z0);
        const share = Math.min(1, along);
        const at = start + next * VALUES;
        values[at] = u0 + share * (u1 - u0);
        values[at + 1] = v0 + share * (v1 - v0);
        values[at + 2] = w0 + share * (w1 - w0);
        values[at + 3] = p0 * Math.exp((z0 - z) / scaleHeight);
      }
      z0 = z1;
      u0 = u1;
      v0 = v1;
      w0 = w1;
      p0 = p1;
      t0 = t1;
    }
    if (next < HEIGHTS.length)
      throw new BadFile('its levels do not reach above the ground everywhere; add higher ones');
  }

  private load(level: number): LevelFields {
    const u = this.needed('UWND', level);
    const v = this.needed('VWND', level);
    const temperature = this.needed('TEMP', level);
    this.levels[level] = { u, v, temperature, omega: this.field('WWND', level) };
    return this.levels[level];
  }

  private needed(name: string, level: number): Field {
    const field = this.field(name, level);
    if (!field) throw new BadFile(`it has no ${name} on level ${level}, which trajectories need; use another file`);
    return field;
  }
}
