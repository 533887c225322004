import { type Grid, isOnGrid } from '../arl/grid.ts';
import { HEIGHTS, type Slice, VALUES } from './slice.ts';

/** The air at any place between two times. `sample` leaves its result in the fields, so that a step allocates nothing. */
export class Wind {
  /** Cells a second. */
  dx = 0;
  dy = 0;
  /** hPa a second. */
  omega = 0;
  pressure = 0;
  /** hPa a metre of height. */
  lapse = 0;
  private readonly grid: Grid;
  private readonly from: Slice;
  private readonly to: Slice;
  private level = 0;
  private up = 0;

  constructor(grid: Grid, from: Slice, to: Slice) {
    this.grid = grid;
    this.from = from;
    this.to = to;
  }

  /** False off the grid. Linear in all four dimensions. */
  sample(x: number, y: number, z: number, time: number): boolean {
    const { grid, from, to } = this;
    if (!isOnGrid(grid, x, y)) return false;
    const { columns } = grid;
    const east = grid.wraps ? ((x % columns) + columns) % columns : x;
    const left = Math.min(Math.floor(east), grid.wraps ? columns - 1 : columns - 2);
    const below = Math.min(Math.floor(y), grid.rows - 2);
    let level = 0;
    while (level < HEIGHTS.length - 2 && z > HEIGHTS[level + 1]!) level++;
    const thickness = HEIGHTS[level + 1]! - HEIGHTS[level]!;
    this.level = level * VALUES;
    this.up = (z - HEIGHTS[level]!) / thickness;
    this.dx = this.dy = this.omega = this.pressure = this.lapse = 0;
    const later = from === to ? 0 : (time - from.time) / (to.time - from.time);
    if (later !== 1) this.addSlice(from, left, below, east - left, y - below, 1 - later);
    if (later !== 0) this.addSlice(to, left, below, east - left, y - below, later);
    this.dx *= grid.cellsPerMetreX(x, y);
    this.dy *= grid.cellsPerMetreY(x, y);
    this.lapse /= thickness;
    return true;
  }

  private addSlice(slice: Slice, left: number, below: number, right: number, above: number, weight: number): void {
    const next = (left + 1) % this.grid.columns;
    this.add(slice, left, below, weight * (1 - right) * (1 - above));
    this.add(slice, next, below, weight * right * (1 - above));
    this.add(slice, left, below + 1, weight * (1 - right) * above);
    this.add(slice, next, below + 1, weight * right * above);
  }

  private add(slice: Slice, x: number, y: number, weight: number): void {
    const at = slice.columnAt(x, y) + this.level;
    const { values } = slice;
    const upper = weight * this.up;
    const lower = weight - upper;
    this.dx += lower * values[at]! + upper * values[at + VALUES]!;
    this.dy += lower * values[at + 1]! + upper * values[at + VALUES + 1]!;
    this.omega += lower * values[at + 2]! + upper * values[at + VALUES + 2]!;
    this.pressure += lower * values[at + 3]! + upper * values[at + VALUES + 3]!;
    this.lapse += weight * (values[at + 3]! - values[at + VALUES + 3]!);
  }
}
