import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { buildSteps } from '../../jobs/build.job.ts';
import { simulate } from '../../jobs/cli/demo/simulate.ts';
import { masterFeatures, servingFeatures, trainingDataset } from '../../tables/features.ts';
import { hanoi, hourlyCsv, paris, Site } from '../support/site.ts';

const withoutImport = ({ bronze_run_id, bronze_ingested_at, ...row }) => row;
const allRows = (site) =>
  Promise.all(buildSteps.map(async (job) => (await site.rows(job.writes[0])).map(withoutImport)));

describe('build', () => {
  const files = simulate({
    location: hanoi,
    hours: 1500,
    lastHour: new Date('2024-02-20T00:00Z'),
    seed: 3,
    stations: 3,
  });
  const part = (text, month) =>
    text
      .split('\n')
      .filter((line, index) => index === 0 || line.startsWith(month))
      .join('\n');
  const full = new Site();
  let expected;
  beforeAll(async () => {
    for (const text of Object.values(files)) await full.importText(text);
    await full.run('build');
    expected = await allRows(full);
  });

  it('gives the same rows piece by piece, in any order, as in one go', async () => {
    const site = new Site();
    for (const month of ['2024-02', '2023-12', '2024-01']) {
      for (const text of Object.values(files)) await site.importText(part(text, month));
      await site.run('build');
    }
    expect(await allRows(site)).toEqual(expected);
  });

  it('commits nothing when run again, even by force or for a range', async () => {
    const before = full.files();
    for (const text of Object.values(files)) await full.importText(text);
    expect((await full.run('build')).logs.every((log) => log.input_count === 0)).toBe(true);
    await full.run('build', '--full-refresh');
    await full.run('build', '--start-date', '2024-01-10', '--end-date', '2024-01-11');
    expect(full.files()).toEqual(before);
  });

  it('recomputes only around a change, and removes the rows that it voids', async () => {
    const site = full.copy();
    const hour = new Date('2024-02-19T12:00Z');
    await site.importText(
      hourlyCsv(
        hour.toISOString(),
        'station_id,pm25',
        [1, 2, 3].map((n) => [0, `simulated-${n}`, 9999]),
      ),
    );
    const { logs } = await site.run('build');
    const log = (job) => logs.find((each) => each.job === job);
    expect(log('weather-silver').up_to_date).toBe(true);
    expect(log('city-silver')).toMatchObject({ min_time: '2024-02-19T12:00:00Z', updated_count: 1 });
    expect(log('master-features-gold').deleted_count).toBe(1);
    expect(await site.rows(servingFeatures, { base_hour: hour })).toEqual([]);
    const incremental = await allRows(site);
    await site.run('build', '--full-refresh', '1');
    expect(await allRows(site)).toEqual(incremental);
  });

  it('recomputes when the config that the SQL depends on changes', async () => {
    const site = full.copy();
    site.file('ais.yaml', JSON.stringify({ locations: [{ ...hanoi, timezone: 'UTC' }] }));
    await site.run('build');
    expect((await site.rows(masterFeatures)).every((row) => row.hour_of_day === row.hour.getUTCHours())).toBe(true);
  });

  it('makes a dataset that no build has made of the range alone, until the next build', async () => {
    const site = full.copy();
    await site.run('reset', '--table', trainingDataset.name, '--yes');
    await site.run('training-dataset-gold', '--start-date', '2024-01-01');
    expect((await site.rows(trainingDataset))[0].hour).toEqual(new Date('2024-01-01'));
    await site.run('build');
    expect(await allRows(site)).toEqual(expected);
  });
});

it("never changes an earlier hour's serving features when later data arrives", async () => {
  const value = (max) =>
    fc.option(
      fc.integer({ min: 0, max }).map((tenths) => tenths / 10),
      { nil: '', freq: 4 },
    );
  const hour = fc.tuple(value(12_000), value(3000), value(400), value(3600));
  const start = '2024-03-29T12:00Z';
  const csv = (hours, offset) =>
    hourlyCsv(start, 'station_id,pm25,temperature_c,wind_speed_ms,wind_dir_deg', [
      [offset, 'always', 1, '', '', ''],
      ...hours.flatMap(([a, b, temperature, direction], index) => [
        [offset + index, 'a', a, temperature, 2, direction],
        [offset + index, 'b', b, '', '', ''],
      ]),
    ]);
  const series = fc.array(hour, { minLength: 10, maxLength: 70, size: 'max' });
  await fc.assert(
    fc.asyncProperty(series, series, fc.nat(5), async (past, future, gap) => {
      const site = new Site({ locations: [paris] });
      await site.importText(csv(past, 0));
      await site.run('build', '--up-to', 'serving-features-gold');
      const before = await site.rows(servingFeatures);
      await site.importText(csv(future, past.length + gap));
      await site.run('build', '--up-to', 'serving-features-gold', '--full-refresh');
      const after = await site.rows(servingFeatures);
      expect(after.length).toBeGreaterThan(before.length);
      expect(after.slice(0, before.length)).toEqual(before);
    }),
    { seed: 20_240_329, numRuns: 4, endOnFailure: true },
  );
});
