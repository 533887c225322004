import { readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { addHours } from '../../../../support/time.ts';
import { era5Files, era5Surface } from '../../../../tables/origin.ts';
import { spatialGradient } from '../../../../tables/origin-features.ts';
import { smallEnsemble, writeEra5 } from '../../../support/origin.ts';
import { hanoi, hourlyCsv, Site } from '../../../support/site.ts';

const from = new Date('2024-03-27');

it('a cut or wrong file is refused by name, and the rest go on', async () => {
  const site = new Site({ hysplit: smallEnsemble });
  const era5 = (name, day, location = hanoi) =>
    writeEra5(join(site.folder, name), 'surface', location, addHours(from, 24 * day), addHours(from, 24 * day), {
      reach: 1,
    });
  const good = await era5('good.nc', 0);
  const spoilt = await era5('spoilt.nc', 1);
  const cut = await era5('cut.nc', 2);
  const far = await era5('far.nc', 3, { latitude: 0, longitude: 0 });
  truncateSync(cut, readFileSync(cut).length - 100);
  const { error } = await site.try('import', cut, good, far, spoilt, site.file('a.grib', 'GRIB....'));
  expect(error.split('\n')).toEqual(
    [/cut.nc: it is truncated/, /far.nc: it does not cover Hanoi/, /a.grib: it is GRIB/].map((text) =>
      expect.stringMatching(text),
    ),
  );
  truncateSync((await site.rows(era5Files, { file_name: 'spoilt.nc' }))[0].file_path, 50);
  expect((await site.try('build')).error).toMatch(/^Cannot read spoilt.nc: its checksum has changed/);
  expect(await site.rows(era5Surface)).toHaveLength(2);
  for (const args of [['import', spoilt], ['build']]) await site.run(...args);
  expect(await site.rows(era5Surface)).toHaveLength(4);
});

it('the gradient points to the dirtier side, and needs three stations', async () => {
  const site = new Site({ locations: [hanoi] });
  const stations = [
    [0.25, 0, 80],
    [-0.25, 0, 40],
    [0, 0.25, 50],
    [0, -0.25, 20],
  ];
  const rows = stations.map(([north, east, pm25], index) => [
    0,
    `s${index}`,
    hanoi.latitude + north,
    hanoi.longitude + east,
    pm25,
  ]);
  await site.importText(
    hourlyCsv('2024-01-01', 'station_id,latitude,longitude,pm25', [
      ...rows,
      ...rows.slice(0, 2).map(([, ...cells]) => [1, ...cells]),
    ]),
  );
  await site.run('build', '--up-to', 'openaq-gradient');
  expect(await site.rows(spatialGradient)).toMatchObject([
    {
      pm25_grad_n: expect.closeTo(80),
      pm25_grad_w: expect.closeTo(20),
      pm25_grad_mag: expect.closeTo(50),
      pm25_spatial_std: 25,
    },
    { pm25_grad_n: null, pm25_grad_mag: null, pm25_spatial_std: null },
  ]);
});
