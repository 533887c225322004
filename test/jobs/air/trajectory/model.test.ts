import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { integrate } from '../../../../jobs/air/trajectory/model/integrate.ts';
import { openMeteorology } from '../../../../jobs/air/trajectory/model/meteorology.ts';
import { parseTdump } from '../../../../jobs/air/trajectory/tdump.ts';
import { axisAround, simulateWinds } from '../../../../jobs/cli/demo/simulate-origin.ts';
import { kilometresBetween } from '../../../support/origin.ts';
import { hasTestData, needsTestData, Site, tempFolder, testData } from '../../../support/site.ts';

const from = new Date('2024-01-01');
const to = new Date('2024-01-04');
const start = { time: Number(from), latitude: 24, longitude: 106, height: 800 };
const RADIANS = Math.PI / 180;

function windsOf(flow, latitudes = axisAround(21, 15, 0.5), longitudes = axisAround(106, 15, 0.5)) {
  const path = join(tempFolder(), 'winds');
  simulateWinds(path, latitudes, longitudes, { from, to }, flow);
  return path;
}
const follow = (path, first, hours) => integrate(openMeteorology([path]), [first], hours)[0];

it('in solid-body rotation a parcel is back within 5 km after one turn of 72 h', () => {
  const speed = (2 * Math.PI * 6_371_200) / (72 * 3600);
  const pole = 21 * RADIANS;
  const path = windsOf((_, latitude, longitude) => {
    const north = latitude * RADIANS;
    const east = (longitude - 106) * RADIANS;
    return {
      u: speed * (Math.sin(pole) * Math.cos(north) - Math.cos(pole) * Math.sin(north) * Math.cos(east)),
      v: speed * Math.cos(pole) * Math.sin(east),
      w: 0,
    };
  });
  const { points } = follow(path, start, 72);
  expect(kilometresBetween(points[36], start)).toBeGreaterThan(660);
  expect(kilometresBetween(points[72], start)).toBeLessThan(5);
});

it('forward and then backward returns to the start', () => {
  const path = windsOf();
  const end = follow(path, start, 48).points.at(-1);
  const back = follow(path, end, -48).points.at(-1);
  expect(kilometresBetween(end, start)).toBeGreaterThan(200);
  expect(kilometresBetween(back, start)).toBeLessThan(2);
  expect([back.time, Math.abs(back.height - start.height) < 10]).toEqual([start.time, true]);
});

it('the wind slows near the ground, and a sinking parcel stays above it', () => {
  const path = windsOf(() => ({ u: 5, v: 0, w: 0.05 }));
  const [low, high] = [10, 3000].map((height) => follow(path, { ...start, height }, 10).points.at(-1));
  expect(kilometresBetween(high, start)).toBeCloseTo(180, 0);
  expect(high.pressure - follow(path, { ...start, height: 3000 }, 1).points[0].pressure).toBeCloseTo(18, 0);
  expect(kilometresBetween(low, start)).toBeLessThan(130);
  expect(low.height).toBeGreaterThanOrEqual(0);
});

it('a path crosses the seam of a global grid', () => {
  const path = windsOf(() => ({ u: -10, v: 0, w: 0 }), axisAround(0, 10, 5), { first: 0, step: 5, count: 72 });
  expect(follow(path, { ...start, latitude: 0, longitude: 1 }, 24).points.at(-1).longitude).toBeCloseTo(-6.77, 1);
});

it.each([
  ['left_grid', { u: 30, v: 0, w: 0 }, 72],
  ['left_top', { u: 0, v: 0, w: -1 }, 72],
  ['no_meteorology', { u: 0, v: 0, w: 0 }, 80],
])('a path that ends early says why: %s', (reason, air, hours) => {
  const { points, endReason } = follow(
    windsOf(() => air, axisAround(21, 8, 1), axisAround(106, 8, 1)),
    start,
    hours,
  );
  expect([endReason, points.length > 3]).toEqual([reason, true]);
});

it('the command says why a path cannot start', async () => {
  const site = new Site();
  const run = async (met, time) =>
    (await site.try('trajectory', '--met', met, '--start', time, '--lat', '21', '--lon', '106', '--hours', '-6')).error;
  expect(await run(windsOf(), '2023-01-01')).toMatch(/the files do not cover that time/);
  expect(await run(site.configFile, '2024-01-02')).toMatch(/ais.yaml: it is not an ARL file/);
  expect(await run('nowhere', '2024-01-02')).toMatch(/Cannot read nowhere: ENOENT/);
});

describe.skipIf(!hasTestData)(`after 12 h on NOAA's own example${needsTestData}`, () => {
  it.each([
    [10, 60],
    [500, 15],
    [1000, 15],
  ])("the path from %i m ends within %i km of HYSPLIT's", async (height, limit) => {
    const folder = join(testData, 'data/hysplit');
    const theirs = parseTdump(readFileSync(join(folder, 'tdump/noaa_tdump_fmt1'), 'utf8')).paths.find(
      ([first]) => first.height === height,
    );
    const flags = `--start 1995-10-16T00:00Z --lat 40 --lon -90 --height ${height} --hours 12`.split(' ');
    const { stdout } = await new Site().run('trajectory', '--met', join(folder, 'arl/oct1618.BIN'), ...flags);
    expect(kilometresBetween(parseTdump(stdout).paths[0][12], theirs[12])).toBeLessThan(limit);
  });
});
