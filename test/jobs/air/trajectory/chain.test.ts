import { chmodSync, readFileSync, renameSync, rmSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { axisAround, simulateWinds } from '../../../../jobs/cli/demo/simulate-origin.ts';
import { addHours } from '../../../../support/time.ts';
import { servingFeatures } from '../../../../tables/features.ts';
import {
  clusterCentroids,
  era5Files,
  era5Surface,
  pathSatellite,
  trajectories,
  trajectoryHourly,
  trajectoryRuns,
} from '../../../../tables/origin.ts';
import { spatialGradient } from '../../../../tables/origin-features.ts';
import { s5pGrid, s5pSummaries } from '../../../../tables/satellite.ts';
import { originFiles, smallEnsemble, writeEra5 } from '../../../support/origin.ts';
import { startAis } from '../../../support/process.ts';
import { hanoi, hourlyCsv, Site } from '../../../support/site.ts';

const from = new Date('2024-03-27');

describe('from generated NetCDF', () => {
  const site = new Site({ hysplit: smallEnsemble });
  beforeAll(async () => {
    await site.importSimulated({ hours: 700 });
    await site.run('import', ...(await originFiles(site.folder, hanoi, from, 14)), '--data-kind', 'simulated');
    for (const args of [['build'], ['train'], ['promote', '--latest', '--force'], ['predict'], ['build']])
      await site.run(...args);
  });

  it('a forecast is served with its whole attribution', async () => {
    const { url } = await startAis(['serve', '--port', '0'], { env: site.env }).logged('listening');
    const { source_attribution } = await (await fetch(`${url}/api/v1/hanoi/pm25/forecast/latest`)).json();
    expect(Object.entries(source_attribution).filter(([, value]) => value === null)).toEqual([]);
    expect(source_attribution).toMatchObject({
      trajectory_hour: '2024-04-04T00:00:00Z',
      cluster_name: expect.stringMatching(/^from the /),
    });
    expect(await (await fetch(url)).text()).toContain(source_attribution.cluster_name);
    expect((await site.rows(era5Surface)).slice(0, 2)).toMatchObject([
      { total_precipitation_mm: expect.closeTo(2) },
      { hour: from, temperature_2m_c: expect.closeTo(25), wind_dir: 0 },
    ]);
  });

  it('a rerun changes no row, also with dates', async () => {
    const before = site.files();
    await site.run('build');
    expect(site.files()).toEqual(before);
    const { logs } = await site.run('build', '--start-date', '2024-04-01', '--end-date', '2024-04-02');
    expect(logs.filter((log) => log.inserted_count || log.updated_count || log.deleted_count)).toEqual([]);
  });

  it('no feature uses a file before it would have been published', async () => {
    const rows = await site.rows(servingFeatures);
    const firstWith = (column) => rows.find((row) => row[column] !== null).base_hour;
    expect(rows.filter((row) => row.trajectory_hour && row.base_hour - row.trajectory_hour < 144 * 3_600_000)).toEqual(
      [],
    );
    expect(firstWith('n_traj')).toEqual(addHours(from, 72 + 144));
    const published = Math.min(...(await site.rows(s5pSummaries)).map(({ published_at }) => published_at));
    expect(firstWith('s5p_no2_valid_pct')).toEqual(new Date(Math.ceil(published / 3_600_000) * 3_600_000));
    const late = site.copy();
    await late.alter(s5pGrid, () => ({ published_at: new Date('2025-01-01') }));
    await late.run('traj-path-sampling');
    expect((await late.rows(pathSatellite)).filter(({ matched_count }) => matched_count > 0)).toEqual([]);
  });

  it('a path takes the nearest pixel of its day, as a search of all pixels does', async () => {
    const [pixels, [sampled]] = [
      await site.rows(s5pGrid, { product: 'NO2' }),
      await site.rows(pathSatellite, { init_time: new Date('2024-04-02') }),
    ];
    const day = (time, lon) => Math.floor((time / 1000 + lon * 240) / 86_400);
    const values = (await site.rows(trajectories, { traj_id: sampled.traj_id }))
      .filter(({ age_h }) => age_h <= -24)
      .flatMap((point) => {
        const distance = (pixel) => Math.hypot(pixel.lat - point.lat, pixel.lon - point.lon);
        const near = pixels.filter(
          (pixel) => distance(pixel) <= 0.5 && day(pixel.observed_at, pixel.lon) === day(point.timestamp, point.lon),
        );
        return near.sort((a, b) => distance(a) - distance(b))[0]?.value ?? [];
      });
    expect(values.length).toBeGreaterThan(20);
    expect(sampled).toMatchObject({
      matched_count: values.length,
      path_no2_mean: expect.closeTo(values.reduce((sum, value) => sum + value) / values.length, 11),
    });
  });

  it('polluted hours add runs for analysis, and change no feature and no centroid', async () => {
    const triggered = site.copy({ hysplit: { ...smallEnsemble, pm25_trigger_threshold: 0 } });
    await triggered.run('build', '--up-to', 'traj-hourly-features');
    expect((await triggered.rows(trajectoryRuns, { scheduled: false })).length).toBeGreaterThan(400);
    for (const table of [trajectoryHourly, clusterCentroids])
      expect(await triggered.rows(table)).toEqual(await site.rows(table));
  });
});

describe('a run', () => {
  const withWinds = async (hysplit, air = { u: -2, v: -2, w: 0 }, days = 5) => {
    const site = new Site({ hysplit: { ...smallEnsemble, forward_hours: 0, ...hysplit } });
    const path = join(site.folder, 'gdas');
    simulateWinds(
      path,
      axisAround(21, 8, 1),
      axisAround(106, 8, 1),
      { from, to: addHours(from, 24 * days) },
      () => air,
    );
    await site.run('import', path);
    return site;
  };

  it('is named for where its air came from, and is known hours after its time on such meteorology', async () => {
    const site = await withWinds();
    const { logs } = await site.run('build');
    expect(Object.keys(logs.find(({ event }) => event === 'centroids').wcss_by_k)).toHaveLength(8);
    expect((await site.rows(trajectoryHourly))[0]).toMatchObject({
      cluster_name: 'from the north-east, slow',
      n_traj: 2,
      known_at: addHours(from, 84),
    });
    rmSync(join(site.folder, 'warehouse/trajectory/hysplit_trajectories_silver'), { recursive: true });
    expect((await site.run('hysplit-parse')).logs[0].output_count).toBeGreaterThan(0);
  });

  it('counts the ensembles that were already run, and keeps them when a wrong setting fails a refresh', async () => {
    const site = await withWinds();
    const [{ input_count: ensembles }] = (await site.run('hysplit-run')).logs;
    expect(ensembles).toBeGreaterThan(0);
    expect((await site.run('hysplit-run')).logs).toMatchObject([{ input_count: 0, duplicate_count: ensembles }]);
    const runs = await site.rows(trajectoryRuns);
    const wrong = site.copy({ hysplit: { ...site.settings.hysplit, executable: '/bin/false' } });
    expect((await wrong.try('hysplit-run', '--full-refresh')).code).toBe(1);
    expect(await wrong.rows(trajectoryRuns)).toEqual(runs);
  });

  it('is not named by centroids from the first few ensembles alone', async () => {
    const site = await withWinds({}, { u: 2, v: 0, w: 0 }, 3);
    await site.run('build');
    const [path, later] = [join(site.folder, 'later'), { from: addHours(from, 240), to: addHours(from, 400) }];
    simulateWinds(path, axisAround(21, 8, 1), axisAround(106, 8, 1), later, () => ({ u: -2, v: 0, w: 0 }));
    for (const args of [['import', path], ['build']]) await site.run(...args);
    expect((await site.rows(trajectoryHourly)).at(-1).cluster_name).toBe('from the east, slow');
  });

  it('refuses meteorology whose last time is damaged, and reads a lost file once it is back', async () => {
    const site = await withWinds();
    const bytes = readFileSync(join(site.folder, 'gdas'));
    bytes[bytes.length - 1] ^= 1;
    expect((await site.try('import', site.file('bad', bytes))).error).toMatch(/does not match its checksum/);
    await site.run('hysplit-run');
    const [{ output_path }] = await site.rows(trajectoryRuns);
    renameSync(output_path, `${output_path}.away`);
    expect((await site.try('hysplit-parse')).error).toMatch(/is missing; restore it/);
    renameSync(`${output_path}.away`, output_path);
    expect((await site.run('hysplit-parse')).logs[0].input_count).toBe(1);
  });

  it('gives the same rows in shards and in threads', async () => {
    const whole = await withWinds({}, { u: 9, v: 0, w: 0 }, 35);
    const [sharded, threaded] = [whole.copy(), whole.copy({ hysplit: { ...whole.settings.hysplit, threads: 2 } })];
    await whole.run('hysplit-run');
    for (const index of ['0', '1'])
      expect(
        (await sharded.run('hysplit-run', '--shard-count', '2', '--shard-index', index)).logs[0].output_count,
      ).toBeGreaterThan(0);
    expect(await startAis(['hysplit-run'], { env: threaded.env }).exited).toBe(0);
    const runs = async (site) =>
      (await site.rows(trajectoryRuns)).map(({ run_id, output_checksum, status, end_reason }) => ({
        run_id,
        output_checksum,
        status,
        end_reason,
      }));
    expect((await runs(whole))[0]).toMatchObject({ status: 'ended_early', end_reason: 'left_grid' });
    for (const site of [sharded, threaded]) expect(await runs(site)).toEqual(await runs(whole));
  });

  it.each([
    [72, 0, { status: 'success', model: 'hysplit' }],
    [5, 1, { status: 'failed', error_message: expect.stringMatching(/stops at -5 h for no reason/) }],
  ])(
    'by a stand-in for hyts_std that exits with 0 after %i hours is judged by its tdump',
    async (hours, code, expected) => {
      const script = `#!${process.execPath}
      const fs = require('node:fs');
      const [time, count, ...rest] = fs.readFileSync('CONTROL', 'utf8').split('\\n');
      const places = rest.slice(0, count);
      if (rest.slice(count).join() !== '-72,0,10000.0,1,./,met0,./,tdump,' || !fs.existsSync('met0')) process.exit(9);
      const rows = Array.from({ length: ${hours + 1} }, (_, age) => places.map((place, index) => [index + 1, 1, time, 0, 0, -age, place, 900].join(' ')));
      fs.writeFileSync('tdump', ['1 1', 'GDAS 24 3 27 0 0', count + ' BACKWARD OMEGA', ...places.map((place) => time + ' ' + place), '1 PRESSURE', ...rows.flat(), ''].join('\\n'));`;
      const executable = new Site().file('hyts_std.cjs', script);
      chmodSync(executable, 0o755);
      const site = await withWinds({ executable }, undefined, 3);
      expect((await site.try('hysplit-run')).code).toBe(code);
      expect(await site.rows(trajectoryRuns)).toMatchObject([expected, expected]);
    },
  );
});

it('a cut or wrong file is refused by name, and the rest go on', async () => {
  const site = new Site({ hysplit: smallEnsemble });
  const era5 = (name, day, location = hanoi) =>
    writeEra5(join(site.folder, name), 'surface', location, addHours(from, 24 * day), addHours(from, 24 * day), {
      reach: 1,
    });
  const [good, spoilt, cut, far] = [
    await era5('good.nc', 0),
    await era5('spoilt.nc', 1),
    await era5('cut.nc', 2),
    await era5('far.nc', 3, { latitude: 0, longitude: 0 }),
  ];
  truncateSync(cut, readFileSync(cut).length - 100);
  const { error } = await site.try('import', cut, good, far, spoilt, site.file('a.grib', 'GRIB....'));
  expect(error.split('\n')).toEqual(
    [/cut.nc: it is cut short/, /far.nc: it does not cover Hanoi/, /a.grib: it is GRIB/].map((text) =>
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
