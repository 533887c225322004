import { beforeAll, describe, expect, it } from 'vitest';
import { addHours } from '../../support/time.ts';
import { servingFeatures } from '../../tables/features.ts';
import {
  clusterCentroids,
  era5Surface,
  pathSatellite,
  trajectories,
  trajectoryHourly,
  trajectoryRuns,
} from '../../tables/origin.ts';
import { s5pGrid, s5pSummaries } from '../../tables/satellite.ts';
import { originFiles, smallEnsemble } from '../support/origin.ts';
import { startAis } from '../support/process.ts';
import { hanoi, Site } from '../support/site.ts';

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
    const pixels = await site.rows(s5pGrid, { product: 'NO2' });
    const [sampled] = await site.rows(pathSatellite, { init_time: new Date('2024-04-02') });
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
