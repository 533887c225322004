import { execFile } from 'node:child_process';
import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { seededRandom } from '../../ml/random.ts';
import { measurementsBronze } from '../../tables/air-quality.ts';
import { contentOf, expectRecovery, killAndRecover, stepsOfADay } from '../support/faults.ts';
import { bin, startAis } from '../support/process.ts';
import { hourlyCsv, Site } from '../support/site.ts';

it('200 SIGKILLs, half at a change to a file and half at a moment in time, leave whole tables', async () => {
  const steps = await stepsOfADay();
  const random = seededRandom(200);
  for (let kills = 0; kills < 200; ) {
    if (await killAndRecover(steps[kills % steps.length], random, kills % 2 === 0)) kills++;
  }
});

it('eight processes that each write rows of their own into the same files lose none', async () => {
  const site = new Site();
  const stations = [...'abcdefgh'];
  const rounds = [0, 1, 2, 3, 4];
  await Promise.all(
    stations.map(async (station) => {
      for (const hour of rounds) {
        // Each also changes its first hour, so that it rewrites a file and does not only add one.
        const rows = [0, hour + 1].map((at) => [at, station, hour]);
        const file = site.file(`${station}.csv`, hourlyCsv('2024-01-01', 'station_id,pm25', rows));
        const writer = startAis(['import', file], { env: site.env });
        expect(await writer.exited, writer.stderr).toBe(0);
      }
    }),
  );
  const stored = await site.rows(measurementsBronze);
  const valuesOf = (station) => stored.filter((row) => row.station_id === station).map(({ value }) => value);
  expect(stations.map(valuesOf)).toEqual(stations.map(() => [4, ...rounds]));
});

it('running each step eight times at once is the same as running it once', async () => {
  for (const { from, args, after } of await stepsOfADay()) {
    const site = from.copy();
    const writers = Array.from({ length: 8 }, () => startAis(args, { env: site.env }));
    for (const writer of writers) expect(await writer.exited, writer.stderr).toBe(0);
    expect(await contentOf(site)).toEqual(after);
  }
});

it.each([60, 400, 900])('a real disk with %i kB left fails a build plainly, and loses nothing', async (kilobytes) => {
  const [, step] = await stepsOfADay();
  const site = step.from.copy();
  mkdirSync(join(site.folder, 'disk'));
  // A small file system in memory, which only these processes see. It holds the warehouse and the scratch files.
  const script = `
    mount -t tmpfs -o size=32m none disk && cp -r warehouse disk/ || exit 9
    head -c $(( ($(df -k --output=avail disk | tail -1) - ${kilobytes}) * 1024 )) /dev/zero > disk/filler
    ICEBERG_WAREHOUSE=disk/warehouse TMPDIR=$PWD/disk "$0" "$1" build; code=$?
    rm -r warehouse && cp -r disk/warehouse . && exit $code`;
  const command = ['--map-root-user', '--mount', 'sh', '-c', script, process.execPath, bin];
  const { code, stderr } = await promisify(execFile)('unshare', command, { cwd: site.folder }).catch((error) => error);
  expect(code, stderr).toBe(1);
  expect(JSON.parse(stderr.trim().split('\n').at(-1)).message).toMatch(/^[^\n]*the disk is full; free some space/);
  rmSync(join(site.folder, 'disk'), { recursive: true });
  await expectRecovery(site, step);
});
