import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { omit } from 'es-toolkit/object/omit';
import { beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { buildSteps } from '../../jobs/build.job.ts';
import { simulate } from '../../jobs/cli/demo/simulate.ts';
import { DuckDbEngine } from '../../lakehouse/engines/duckdb/engine.ts';
import { measurementsBronze } from '../../tables/air-quality.ts';
import { currentCurves, hourlyPredictions } from '../../tables/curves.ts';
import { masterFeatures } from '../../tables/features.ts';
import { modelRuns } from '../../tables/models.ts';
import { predictions } from '../../tables/predictions.ts';
import { startAis } from '../support/process.ts';
import { hanoi, paris, Site } from '../support/site.ts';

const lyon = { ...paris, id: 'lyon', name: 'Lyon' };
const empty = { ...paris, id: 'empty', name: 'Empty' };
const cities = [hanoi, paris, lyon];
const idsIn = (logs, wanted) =>
  [...new Set(logs.filter(({ event }) => event === wanted).map(({ location_id }) => location_id))].sort();

let imported;
let built;
let trained;
beforeAll(async () => {
  imported = new Site({ locations: cities });
  for (const [seed, location] of cities.entries()) {
    // Lyon is a week behind, so its newest row is not among those of the last day.
    const lastHour = new Date(location === lyon ? '2024-04-03T00:00Z' : '2024-04-10T00:00Z');
    const { air, weather } = simulate({ location, hours: 1700, lastHour, seed, stations: 3 });
    mkdirSync(join(imported.folder, 'data', location.id), { recursive: true });
    imported.file(`data/${location.id}/air.csv`, air);
    imported.file(`data/${location.id}.csv`, weather);
  }
  const { logs } = await imported.run(
    'import',
    join(imported.folder, 'data'),
    '--all-locations',
    '--data-kind',
    'simulated',
  );
  expect(logs.filter(({ level }) => level !== 'info')).toEqual([]);
  built = imported.copy();
  await built.run('build');
  trained = built.copy();
  await trained.run('train', '--all-locations');
  await trained.run('promote', '--latest', '--force', '--all-locations');
});

describe('import --all-locations', () => {
  it('gives each file to the location that its path names, in one commit', async () => {
    const north = await imported.query(
      `SELECT location_id, round(avg(latitude)) AS north FROM ${measurementsBronze.name} GROUP BY 1 ORDER BY 1`,
    );
    expect(north.map(Object.values)).toEqual([
      ['hanoi', 21],
      ['lyon', 49],
      ['paris', 49],
    ]);
    expect((await imported.warehouse.load(measurementsBronze)).metadata.snapshots).toHaveLength(1);
  });

  it('refuses a file whose path names none', async () => {
    const site = new Site({ locations: cities });
    const { error } = await site.try(
      'import',
      site.file('air.csv', 'time,pm25\n2024-01-01T00:00Z,7'),
      '--all-locations',
    );
    expect(error).toMatch(/names no configured location; put it in a folder .* hanoi\/air\.csv/);
  });
});

it('a build in slices of months and locations gives the same rows and log fields, in one commit', async () => {
  const fields = ({ logs }) =>
    Object.fromEntries(logs.map((line) => [line.job, omit(line, ['time', 'duration_ms', 'run_id'])]));
  const whole = await imported.copy().run('build');
  const limit = vi.spyOn(DuckDbEngine.prototype, 'cellsAtOnce', 'get').mockReturnValue(30_000);
  const statements = vi.spyOn(DuckDbEngine.prototype, 'materialize');
  onTestFinished(() => [limit, statements].map((spy) => spy.mockRestore()));
  const sliced = imported.copy();
  expect(fields(await sliced.run('build'))).toEqual(fields(whole));
  expect(Math.max(...statements.mock.calls.map(({ length }) => length))).toBeGreaterThan(8);
  for (const table of buildSteps.flatMap(({ writes }) => writes))
    expect(await sliced.rows(table), table.name).toEqual(await built.rows(table));
  expect((await sliced.warehouse.load(masterFeatures)).metadata.snapshots).toHaveLength(1);
});

describe('predict --all-locations', () => {
  it('gives what a run for each gives, in one commit a table', async () => {
    const [together, apart] = [trained.copy(), trained.copy()];
    const { logs } = await together.run('predict', '--all-locations');
    for (const { id } of cities) await apart.run('predict', '--location', id);
    for (const table of [predictions, hourlyPredictions, currentCurves]) {
      const values = async (site) =>
        (await site.rows(table)).map((row) => omit(row, ['created_at', 'inference_run_id']));
      expect(await values(together)).toEqual(await values(apart));
      expect((await together.warehouse.load(table)).metadata.snapshots).toHaveLength(1);
    }
    expect(logs.filter(({ event }) => event === 'forecast').map(({ changed_count }) => changed_count)).toEqual([
      1, 1, 1,
    ]);
  });

  it('gives what a backfill from before the end of training gives, though it reads fewer hours', async () => {
    const [live, backfilled] = [trained.copy(), trained.copy()];
    await live.run('predict');
    await backfilled.run('predict', '--start-date', '2024-03-01');
    const lastCurve = async (site) =>
      (await site.rows(hourlyPredictions))
        .filter(({ base_hour }) => base_hour >= new Date('2024-04-10T00:00Z'))
        .map((row) => omit(row, ['created_at']));
    expect(await lastCurve(live)).toHaveLength(72);
    expect(await lastCurve(live)).toEqual(await lastCurve(backfilled));
  });

  it('is shared out over shards, each location to one', async () => {
    const site = trained.copy();
    const shard = async (index) =>
      idsIn(
        (await site.run('predict', '--all-locations', '--shard-count', '2', '--shard-index', index)).logs,
        'forecast',
      );
    expect([await shard('0'), await shard('1')]).toEqual([['hanoi', 'lyon'], ['paris']]);
    await site.run('predict', '--location', 'paris', '--shard-index', '1');
    expect((await site.try('hysplit-run', '--shard-index', '1')).code).toBe(2);
  });

  it('in workers gives the same rows', async () => {
    const [here, inWorkers] = [trained.copy(), trained.copy()];
    const args = ['predict', '--all-locations', '--base-hour', '2024-04-02T00:00Z'];
    const { stdout } = await here.run(...args);
    const ais = startAis([...args, '--workers', '2'], { env: inWorkers.env });
    expect(await ais.exited, ais.stderr).toBe(0);
    expect(ais.stdout.split('\n').sort()).toEqual(stdout.split('\n').sort());
    const values = async (site) => (await site.rows(hourlyPredictions)).map(({ pm25 }) => pm25);
    expect(await values(inWorkers)).toEqual(await values(here));
  });
});

it('training in workers records each run, and fails for a location without data after the others', async () => {
  const site = built.copy({ locations: [empty, hanoi] });
  const ais = startAis(['train', '--all-locations', '--workers', '2'], { env: site.env });
  expect(await ais.exited).toBe(1);
  expect([idsIn(ais.logs, 'model_trained'), idsIn(ais.logs, 'location_failed')]).toEqual([['hanoi'], ['empty']]);
  expect(ais.logs.at(-1).message).toBe('The job failed for empty; the causes are logged above.');
  expect(await site.rows(modelRuns)).toHaveLength(3);
});
