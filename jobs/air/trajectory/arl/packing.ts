// ARL stores a byte a cell: the difference from the cell to its left, or for a row's first cell from the one below.

export interface Packed {
  readonly bytes: Uint8Array;
  readonly exponent: number;
  /** Smaller values read as zero. */
  readonly precision: number;
  readonly first: number;
}

const stepOf = (exponent: number): number => 2 ** (exponent - 7);

export function checksumOf(bytes: Uint8Array): number {
  let sum = 0;
  for (let index = 0; index < bytes.length; index++) sum += bytes[index]!;
  return sum === 0 ? 0 : ((sum - 1) % 255) + 1;
}

export function pack(values: ArrayLike<number>, columns: number): Packed {
  const before = (index: number): number => Math.max(0, index % columns === 0 ? index - columns : index - 1);
  let largest = 0;
  for (let index = 0; index < values.length; index++)
    largest = Math.max(largest, Math.abs(values[index]! - values[before(index)]!));
  // A step must not be finer than the first value is written, nor a difference overflow its byte.
  const exponent = Math.ceil(Math.log2(Math.max(largest / 126, Math.abs(values[0]!) * 2e-6, 1e-30))) + 7;
  const step = stepOf(exponent);
  // On a multiple of the step, no value but zero itself falls under the precision.
  const first = Number((Math.round(values[0]! / step) * step).toExponential(6));
  const bytes = new Uint8Array(values.length);
  let previous = first;
  let rowStart = first;
  for (let index = 0; index < values.length; index++) {
    if (index % columns === 0) previous = rowStart;
    const steps = Math.round((values[index]! - previous) / step);
    bytes[index] = steps + 127;
    // Against what a reader will have, so that errors do not add up along a row.
    previous += steps * step;
    if (index % columns === 0) rowStart = previous;
  }
  return { bytes, exponent, precision: 2 ** exponent / 254, first };
}

/** Unpacks a row when it is first asked for. Parcels visit few of a large grid's rows. */
export class Field {
  private readonly packed: Packed;
  private readonly columns: number;
  private readonly rows: (Float32Array | undefined)[] = [];

  constructor(packed: Packed, columns: number) {
    this.packed = packed;
    this.columns = columns;
  }

  at(column: number, row: number): number {
    return (this.rows[row] ?? this.unpack(row))[column]!;
  }

  private unpack(row: number): Float32Array {
    const { bytes, exponent, precision, first } = this.packed;
    const { columns } = this;
    const step = stepOf(exponent);
    let steps = 0;
    for (let below = 0; below < row; below++) steps += bytes[below * columns]! - 127;
    const values = new Float32Array(columns);
    for (let column = 0; column < columns; column++) {
      steps += bytes[row * columns + column]! - 127;
      const value = first + steps * step;
      values[column] = Math.abs(value) < precision ? 0 : value;
    }
    this.rows[row] = values;
    return values;
  }
}
