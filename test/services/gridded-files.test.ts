import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { readEra5 } from '../../jobs/air/sources/era5/read.ts';
import { pixelsOfCity } from '../../jobs/air/sources/maiac/read.ts';
import { withParts } from '../../jobs/air/sources/netcdf/open.ts';
import { PRODUCTS, readSwath } from '../../jobs/air/sources/sentinel5p/read.ts';
import { swingingFlow } from '../../jobs/cli/demo/simulate-origin.ts';
import { arlFiles, era5Surface } from '../../tables/origin.ts';
import { maiacDaily, s5pGrid } from '../../tables/satellite.ts';
import { reply, startLoopback } from '../support/loopback.ts';
import { writeEra5 } from '../support/origin.ts';
import { hanoi, hasTestData, needsTestData, Site, tempFolder, testData } from '../support/site.ts';
import { python, siteOn } from './support/services.ts';

const siteAt = (latitude, longitude) =>
  new Site({ locations: [{ id: 'here', name: 'Here', latitude, longitude, timezone: 'UTC' }] });

describe.skipIf(!hasTestData)(`real files${needsTestData}`, () => {
  const filesIn = (folder) =>
    readdirSync(join(testData, 'data', folder)).map((name) => join(testData, 'data', folder, name));

  it('of ERA5 read as in netCDF4, or are refused with the cause', async () => {
    const [monthly] = filesIn('era5').filter((path) => path.includes('monthly'));
    await expect(withParts(monthly, readEra5)).rejects.toThrow(/none of the surface variables/);
    const paths = filesIn('era5').filter((path) => path !== monthly);
    const ours = [];
    for (const path of paths) {
      await withParts(path, (parts) => {
        const { times, variables, field } = readEra5(parts);
        ours.push({
          last: times.at(-1),
          fields: Object.fromEntries(variables.map((name) => [name, [...field(name, times.length - 1)]])),
        });
      });
    }
    const theirs = await python(paths.map((path, index) => ['era5', path, Object.keys(ours[index].fields)]));
    expect(theirs).toHaveLength(5);
    expect(ours).toEqual(theirs.map(({ last, fields }) => ({ last: new Date(last), fields })));
    const davos = siteAt(46.8, 9.8);
    const { error } = await davos.try('import', ...paths.filter((path) => path.includes('davos')));
    await davos.run('build');
    expect(error).toMatch(/davos_PLEV_202001.nc: its grid of 5 by 4 is too small/);
    expect(await davos.rows(era5Surface)).toHaveLength(745);
  });

  it('of Sentinel-5P read as in netCDF4, or are refused with the cause', async () => {
    const [empty] = filesIn('sentinel5p').filter((path) => path.includes('header-only'));
    await expect(withParts(empty, ([part]) => readSwath(part))).rejects.toThrow(/holds no values/);
    const paths = filesIn('sentinel5p').filter((path) => path !== empty);
    const swaths = [];
    for (const path of paths) swaths.push(await withParts(path, ([part]) => readSwath(part)));
    const theirs = await python(
      swaths.map(({ product }, index) => [
        'swath',
        paths[index],
        PRODUCTS[product].variable,
        100 * PRODUCTS[product].minQuality,
      ]),
    );
    const world = { west: -180, east: 180, south: -90, north: 90 };
    expect(swaths.map(({ pixels }) => pixels(world).flatMap(({ value }) => value ?? []))).toEqual(theirs);
    expect(swaths.at(-1)).toMatchObject({
      product: 'CO',
      period: { from: new Date('2019-09-13T13:03:46.428Z') },
    });
    const delhi = siteAt(28.6, 77.2);
    await delhi.run('import', ...paths.slice(0, -1));
    await delhi.run('build');
    expect(await delhi.rows(s5pGrid, { product: 'NO2' })).toMatchObject([
      { published_at: new Date('2020-07-10T23:19:26Z') },
      { date: new Date('2020-07-09') },
    ]);
  });

  it('of another MODIS product are refused, and have a city where GDAL puts it', async () => {
    const [tile] = filesIn('hdf4');
    expect((await new Site().try('import', tile)).error).toMatch(/it has no Optical_Depth_047/);
    const report = execFileSync(
      'gdallocationinfo',
      ['-wgs84', `HDF4_EOS:EOS_GRID:"${tile}":MODIS_Grid_Daily_1km_LST:LST_Day_1km`, '-78.64', '35.78'],
      { encoding: 'utf8' },
    );
    const [, column, row] = /\((\d+)P,(\d+)L\)/.exec(report).map(Number);
    const near = pixelsOfCity({ bounds: { west: -78.65, east: -78.63, south: 35.77, north: 35.79 } }, 11, 5);
    expect(near.length).toBeLessThan(10);
    expect(near).toContainEqual({ row, column });
  });
});

it.each(['HDFS', 'S3'])('ERA5 that is stored on %s becomes an ARL file that arlmet reads', async (storage) => {
  const site = siteOn(storage);
  const time = new Date('2024-01-01T06:00Z');
  await site.run(
    'import',
    await writeEra5(join(site.folder, 'era5.nc'), 'pressure_levels', hanoi, new Date('2024-01-01'), time),
  );
  await site.run('era5-pressure-arl');
  const copy = join(site.folder, 'copy.arl');
  await site.warehouse.storage.download((await site.rows(arlFiles))[0].arl_path, copy);
  const [u, w] = await python(['UWND', 'WWND'].map((name) => ['arl', copy, name, 25, 100]));
  const air = swingingFlow(Number(time), 25, 100, 850);
  expect([u[2], 100 * w[2]]).toEqual([expect.closeTo(air.u, 1), expect.closeTo(air.w, 3)]);
});

it('a made-up MAIAC tile is found by paging, fetched with the token, and read through GDAL', async () => {
  const name = 'MCD19A2.A2024015.h27v06.061.2024017103000.hdf';
  const path = join(tempFolder(), name);
  await python([['write_maiac', path]]);
  const server = await startLoopback(({ path: asked, headers }, { url }) => {
    if (asked === `/${name}`)
      return headers.authorization === 'Bearer token' ? reply(200, readFileSync(path)) : reply(401);
    const page = Number(headers['cmr-search-after'] ?? 0);
    const links = [[{ URL: 's3://bucket/a.hdf', Type: 'GET DATA' }], [{ URL: `${url}/${name}`, Type: 'GET DATA' }]][
      page
    ];
    return reply(
      200,
      { items: links ? [{ umm: { RelatedUrls: links } }] : [] },
      { 'cmr-search-after': String(page + 1) },
    );
  });
  const site = new Site({ sources: { maiac: { base_url: server.url } } }, { EARTHDATA_TOKEN: 'token' });
  await site.run('maiac-ingest', '--start-date', '2024-01-15', '--end-date', '2024-01-15');
  await site.run('build');
  // Hanoi's bounds lie 8.6 to 9.45 degrees under the top of the tile, at 120 rows a degree.
  expect(await site.rows(maiacDaily)).toMatchObject([
    {
      date: new Date('2024-01-15'),
      known_at: new Date('2024-01-17T10:30Z'),
      valid_pct: 50,
      aod_047_mean: expect.closeTo(1.083, 2),
      aod_055_mean: expect.closeTo(0.541, 2),
    },
  ]);
  onTestFinished(() => vi.unstubAllEnvs());
  vi.stubEnv('PATH', site.folder);
  expect((await site.try('import', path)).error).toMatch(/need GDAL's gdalinfo.*gdal-bin/);
});
