import { chmodSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { axisAround, simulateWinds } from '../../jobs/cli/demo/simulate-origin.ts';
import { addHours } from '../../support/time.ts';
import { trajectoryHourly, trajectoryRuns } from '../../tables/origin.ts';
import { smallEnsemble } from '../support/origin.ts';
import { startAis } from '../support/process.ts';
import { Site } from '../support/site.ts';

const from = new Date('2024-03-27');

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
    const path = join(site.folder, 'later');
    const later = { from: addHours(from, 240), to: addHours(from, 400) };
    simulateWinds(path, axisAround(21, 8, 1), axisAround(106, 8, 1), later, () => ({ u: -2, v: 0, w: 0 }));
    for (const args of [['import', path], ['build']]) await site.run(...args);
    expect((await site.rows(trajectoryHourly)).at(-1).cluster_name).toBe('from the east, slow');
  });

  it('refuses meteorology whose last time is corrupt, and reads a lost file once it is back', async () => {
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
    const sharded = whole.copy();
    const threaded = whole.copy({ hysplit: { ...whole.settings.hysplit, threads: 2 } });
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
