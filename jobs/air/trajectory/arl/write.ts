import { closeSync, openSync, writeFileSync } from 'node:fs';
import { BadFile } from '../../../framework/files/bad-file.ts';
import type { Axis } from './grid.ts';
import { checksumOf, pack } from './packing.ts';
import { COORDINATES, HEADER_BYTES } from './read.ts';

export interface ArlLayout {
  readonly source: string;
  readonly latitudes: Axis;
  readonly longitudes: Axis;
  /** In hPa, from the ground up. */
  readonly pressures: readonly number[];
}

export interface ArlTime {
  readonly time: Date;
  /** The ground and then each pressure: its fields by name, in rows from south to north. */
  readonly levels: readonly Readonly<Record<string, ArrayLike<number>>>[];
}

const whole = (value: number, width: number): string => String(value).padStart(width);

/** As many decimals as the width has room for. */
function fixed(value: number, width: number): string {
  const texts = Array.from({ length: width }, (_, fewer) =>
    value.toFixed(width - 1 - fewer).replace(/^(-?)0\./, '$1.'),
  );
  return (texts.find((text) => text.length <= width) ?? '').padStart(width);
}

/** Fortran's E14.7, whose digits all follow the point. */
function scientific(value: number): string {
  const [digits = '', power = ''] = Math.abs(value).toExponential(6).replace('.', '').split('e');
  const exponent = value === 0 ? 0 : Number(power) + 1;
  return `${value < 0 ? '-' : ' '}0.${digits}E${exponent < 0 ? '-' : '+'}${String(Math.abs(exponent)).padStart(2, '0')}`;
}

export function checkGridFitsArl(layout: Pick<ArlLayout, 'latitudes' | 'longitudes'>): void {
  const columns = layout.longitudes.count;
  const rows = layout.latitudes.count;
  if (columns * rows < HEADER_BYTES || Math.min(columns, rows) < 2) {
    throw new BadFile(
      `its grid of ${columns} by ${rows} is too small for ARL, and for a trajectory; ask for a larger area`,
    );
  }
}

/** Writes pressure levels on a grid of latitude and longitude, a time at a time. */
export function writeArl(path: string, layout: ArlLayout, times: Iterable<ArlTime>): void {
  checkGridFitsArl(layout);
  const descriptor = openSync(path, 'w');
  try {
    for (const time of times) writeFileSync(descriptor, Buffer.concat(recordsOf(layout, time)));
  } finally {
    closeSync(descriptor);
  }
}

function recordsOf(
  { source, latitudes: north, longitudes: east, pressures }: ArlLayout,
  { time, levels }: ArlTime,
): Uint8Array[] {
  const cells = east.count * north.count;
  const thousands =
    Math.max(east.count, north.count) < 1000
      ? '99'
      : String.fromCharCode(...[east, north].map(({ count }) => 64 + Math.floor(count / 1000)));
  const date = [time.getUTCFullYear() % 100, time.getUTCMonth() + 1, time.getUTCDate(), time.getUTCHours(), 0];
  const label = (level: number, name: string, exponent = 0, precision = 0, first = 0): Buffer =>
    Buffer.from(
      [...date, level].map((part) => whole(part, 2)).join('') +
        thousands +
        name +
        whole(exponent, 4) +
        scientific(precision) +
        scientific(first),
    );
  const packed = levels.map((fields) =>
    Object.entries(fields).map(([name, values]) => ({ name, ...pack(values, east.count) })),
  );
  const listing = packed
    .map(
      (fields, level) =>
        fixed(pressures[level - 1] ?? 0, 6) +
        whole(fields.length, 2) +
        fields.map(({ name, bytes }) => `${name}${whole(checksumOf(bytes), 3)} `).join(''),
    )
    .join('');
  const last = ({ first, step, count }: Axis): number => first + step * (count - 1);
  const lastCell = [last(north), (last(east) + 360) % 360];
  const noProjection = [0, 0, 0];
  const firstCell = [1, 1, north.first, (east.first + 360) % 360];
  const grid = [...lastCell, north.step, east.step, ...noProjection, ...firstCell, 0];
  const index = [
    source.padEnd(4) + whole(0, 3) + whole(time.getUTCMinutes(), 2),
    ...grid.map((value) => fixed(value, 7)),
    ...[east.count % 1000, north.count % 1000, levels.length].map((count) => whole(count, 3)),
    whole(COORDINATES.pressure, 2) + whole(HEADER_BYTES + listing.length, 4) + listing,
  ].join('');
  return [
    ...Array.from({ length: Math.ceil(index.length / cells) }, (_, record) => [
      label(0, 'INDX'),
      Buffer.from(index.slice(record * cells, (record + 1) * cells).padEnd(cells)),
    ]).flat(),
    ...packed.flatMap((fields, level) =>
      fields.flatMap(({ name, exponent, precision, first, bytes }) => [
        label(level, name, exponent, precision, first),
        bytes,
      ]),
    ),
  ];
}
