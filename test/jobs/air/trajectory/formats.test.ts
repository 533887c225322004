import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readEra5 } from '../../../../jobs/air/sources/era5/read.ts';
import { era5ToArl } from '../../../../jobs/air/sources/era5/to-arl.ts';
import { withParts } from '../../../../jobs/air/sources/netcdf/open.ts';
import { gridOf } from '../../../../jobs/air/trajectory/arl/grid.ts';
import { Field, pack } from '../../../../jobs/air/trajectory/arl/packing.ts';
import { ArlFile } from '../../../../jobs/air/trajectory/arl/read.ts';
import { formatTdump } from '../../../../jobs/air/trajectory/format-tdump.ts';
import { parseTdump } from '../../../../jobs/air/trajectory/tdump.ts';
import { swingingFlow } from '../../../../jobs/cli/demo/simulate-origin.ts';
import { kilometresBetween, writeEra5 } from '../../../support/origin.ts';
import { hanoi, hasTestData, needsTestData, tempFolder, testData } from '../../../support/site.ts';

it('packing keeps every value within its precision, at any scale', () => {
  const fields = fc.tuple(
    fc.array(fc.double({ min: -1, max: 1, noNaN: true }), { minLength: 24, maxLength: 24 }),
    fc.integer({ min: -7, max: 4 }),
    fc.constantFrom(0, 300),
  );
  const holds = ([shape, power, level]) => {
    const values = shape.map((value) => (level + value) * 10 ** power);
    const packed = pack(values, 6);
    const field = new Field(packed, 6);
    return values.every(
      (value, index) =>
        Math.abs(field.at(index % 6, Math.floor(index / 6)) - value) <= packed.precision + 1e-7 * Math.abs(value),
    );
  };
  fc.assert(fc.property(fields, holds), { seed: 7, numRuns: 500 });
});

describe('ERA5 as ARL', () => {
  const converted = async (reach) => {
    const folder = tempFolder();
    const from = new Date('2024-02-29T18:00Z');
    const to = new Date('2024-03-01');
    const [aloft, ground] = await Promise.all(
      ['pressure_levels', 'surface'].map((kind) => writeEra5(join(folder, kind), kind, hanoi, from, to, { reach })),
    );
    const path = join(folder, 'arl');
    await withParts(aloft, (upper) =>
      withParts(ground, (lower) => era5ToArl(path, readEra5(upper), [readEra5(lower)])),
    );
    return path;
  };

  it.each([14, 5])('reads back, small vertical velocities too, %i degrees around', async (reach) => {
    const file = new ArlFile(await converted(reach));
    expect(file.times).toEqual([Date.parse('2024-02-29T18:00Z'), Date.parse('2024-03-01')]);
    const fields = file.fieldsAt(1);
    const u = fields('UWND', 3);
    const w = fields('WWND', 3);
    for (let cell = 0; cell < file.grid.columns * file.grid.rows; cell++) {
      const x = cell % file.grid.columns;
      const y = Math.floor(cell / file.grid.columns);
      const air = swingingFlow(file.times[1], ...file.grid.toEarth(x, y), 850);
      expect(Math.abs(u.at(x, y) - air.u)).toBeLessThanOrEqual(u.packed.precision * 1.001);
      expect(Math.abs(w.at(x, y) - air.w / 100)).toBeLessThanOrEqual(w.packed.precision * 1.001);
    }
    expect(w.packed.precision).toBeLessThan(2e-6);
    expect([fields('PRSS', 0).at(1, 1), fields('SHGT', 0).at(1, 1)]).toEqual([
      expect.closeTo(1000, 1),
      expect.closeTo(111, 0),
    ]);
  });

  it('is refused when it is cut or a byte has changed', async () => {
    const path = await converted(14);
    const bytes = readFileSync(path);
    bytes[bytes.length - 9] ^= 1;
    writeFileSync(path, bytes);
    expect(() => new ArlFile(path).fieldsAt(1)('WWND', 7)).toThrow(/does not match its checksum/);
    writeFileSync(path, bytes.subarray(0, -1));
    expect(() => new ArlFile(path)).toThrow(/truncated/);
  });
});

it.each([
  ['polar stereographic', [90, 0, 60, -105, 100, 0, 90, 20, 50, 90, 0]],
  ['Lambert', [90, 0, 38.5, -97.5, 12, 0, 38.5, 1, 1, 21, -122]],
  ['southern Lambert', [90, 0, -35, 140, 12, 0, -35, 1, 1, -45, 120]],
  ['Mercator', [90, 0, 20, 105, 27, 0, 0, 1, 1, 5, 95]],
])('a %s grid maps back and forth, and knows the size of its cells', (_, numbers) => {
  const grid = gridOf(numbers, 100, 100);
  expect(grid.toGrid(...grid.toEarth(31, 17))).toEqual([expect.closeTo(31, 6), expect.closeTo(17, 6)]);
  const [here, next] = [grid.toEarth(31, 17), grid.toEarth(31.01, 17)].map(([latitude, longitude]) => ({
    latitude,
    longitude,
  }));
  expect(kilometresBetween(here, next) * 1e5 * grid.cellsPerMetreX(31, 17)).toBeCloseTo(1, 3);
});

it('a tdump may wrap its rows, and is refused when it is cut', () => {
  const text =
    '1 1\nGDAS 10 7 22 0 0\n1 BACKWARD OMEGA\n10 8 1 0 29.760-195.370 300.0\n2 PRESSURE THETA\n1 1 10 8 1 0 0 0 0.0 29.760 -95.370 300.0\n 975.3 301.2\n';
  expect(parseTdump(text).paths).toMatchObject([
    [{ time: Date.parse('2010-08-01'), longitude: -95.37, pressure: 975.3 }],
  ]);
  for (const length of [10, 60, text.length - 8, text.length - 2])
    expect(() => parseTdump(text.slice(0, length))).toThrow(/truncated/);
});

describe.skipIf(!hasTestData)(`real files${needsTestData}`, () => {
  const folder = join(testData, 'data/hysplit');

  it('every tdump has the points of its last line, and survives our writer', () => {
    const names = readdirSync(join(folder, 'tdump'));
    expect(names).toHaveLength(7);
    for (const name of names) {
      const text = readFileSync(join(folder, 'tdump', name), 'utf8');
      const rows = text
        .trim()
        .split('\n')
        .map((line) => line.trim().split(/\s+/).map(Number))
        .filter(({ length }) => length > 12);
      const tdump = parseTdump(text);
      const [path, , , , , , , , age, latitude, longitude, height, pressure] = rows.at(-1);
      expect([tdump.paths.flat().length, tdump.paths[path - 1].at(-1)], name).toMatchObject([
        rows.length,
        { age, latitude, longitude, height, pressure },
      ]);
      expect(tdump.paths[0][0].time, name).toBe(tdump.starts[0].time);
      const places = ({ paths }) =>
        paths.flat().map((point) => [point.time, point.age, point.latitude, point.longitude]);
      expect(places(parseTdump(formatTdump(tdump))), name).toEqual(places(tdump));
    }
  });

  it('GDAS, whose index spans five records, has a tropical sea-level atmosphere', () => {
    const file = new ArlFile(join(folder, 'arl/gdas_042.bin'));
    const fields = file.fieldsAt(0);
    expect([file.grid.toEarth(0, 0), file.levels.length, file.times[0]]).toEqual([
      [8, -68],
      24,
      Date.parse('2010-02-11T12:00Z'),
    ]);
    expect(fields('MSLP', 0).at(22, 14)).toBeGreaterThan(1005);
    expect(Math.abs(fields('TEMP', 1).at(11, 7) - 299)).toBeLessThan(3);
  });
});

it.each([20.8285, 0.0625, -0.0004, -179.9996, 0, 9.9995])('a tdump rounds %d as toFixed does', (value) => {
  const start = { time: 0, latitude: 0, longitude: value, height: value };
  const paths = [[{ ...start, age: -1, pressure: 1000 }]];
  const text = formatTdump({ sources: [], direction: 'backward', verticalMotion: 'OMEGA', starts: [start], paths });
  const place = value.toFixed(3).padStart(9) + value.toFixed(1).padStart(9);
  expect(text.split('\n').at(-2)).toBe(
    `     1     1    70     1     1     0     0     0    -1.0    0.000${place}   1000.0`,
  );
});
