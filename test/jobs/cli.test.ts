import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { commands } from '../../jobs/cli/commands/list.ts';
import { allTables } from '../../tables/list.ts';
import { Site } from '../support/site.ts';

const site = new Site();
const TABLE = 'ais.air_quality.openaq_hourly_bronze';
beforeAll(() => site.importText('time,station_id,pm25\n2024-01-01T00:00Z,"=a,b",1.5'));

describe('the command line', () => {
  it.each(commands.map(({ name }) => name))('has help for %s', async (name) => {
    expect((await site.run(name, '--help')).stdout).toContain(`Usage: ais ${name}`);
  });

  it.each([
    [['bild'], /Unknown command 'bild' \(Did you mean build\?\)/],
    [['build', '--fast'], /Unknown option '--fast'.*ais build --help/],
    [['build', '--start-date', '2024-02-30'], /Use a date such as/],
    [['build', '--start-date', '2024-02-02', '--end-date', '2024-02-01'], /swap them/],
    [['build', '--dry-run=2'], /Use 0 or 1/],
    [['build', '--feature-set-name', 'nope'], /no feature set "nope"/],
    [['import'], /Missing required argument/],
    [['predict', '--location', 'rome'], /not configured/],
    [['jobs', '--config', 'nowhere.yaml'], /no such file/],
    [[], /Name one of the commands/],
  ])('exits 2 for %j, with one line and no stack', async (args, message) => {
    const { code, error } = await site.try(...args);
    expect([code, error]).toEqual([2, expect.stringMatching(message)]);
    expect(error).not.toContain('\n');
  });

  it('does not take a file name for the value of a bare toggle', async () => {
    const fresh = new Site();
    expect((await fresh.run('import', '--dry-run', join(site.folder, 'data.csv'))).stdout).toContain('plain hourly');
    expect(existsSync(join(fresh.folder, 'warehouse'))).toBe(false);
  });

  it('lists jobs with their aliases', async () => {
    expect((await site.run('jobs')).stdout).toMatch(/serving-features-gold +spark .*hanoi-serving-features-gold/);
  });

  it('creates every table once', async () => {
    const fresh = new Site({ payments: { enabled: true } });
    expect((await fresh.run('ensure-iceberg')).logs[0].output_count).toBe(allTables.length);
    expect((await fresh.run('ensure-iceberg')).logs[0].output_count).toBe(0);
  });
});

describe('query', () => {
  const sql = `SELECT hour, station_id, value, count(*) OVER () AS n, latitude FROM ${TABLE}`;

  it('prints JSON, CSV and a table', async () => {
    expect(await site.query(sql)).toEqual([
      { hour: '2024-01-01T00:00:00Z', station_id: '=a,b', value: 1.5, n: 1, latitude: null },
    ]);
    expect((await site.run('query', sql, '--format', 'csv')).stdout).toBe(
      `hour,station_id,value,n,latitude\n2024-01-01T00:00:00Z,"'=a,b",1.5,1,\n`,
    );
    expect((await site.run('query', sql)).stdout).toMatch(
      /^hour +station_id +value +n +latitude\n-+ .*\n2024-01-01T00:00:00Z +=a,b +1.5 +1\n$/,
    );
  });

  it('reads a table that was never written as empty, and lists all tables', async () => {
    expect(await site.query('SELECT * FROM ais.predictions.hanoi_pm25_forecast_gold')).toEqual([]);
    expect(await site.query('SHOW ALL TABLES')).toHaveLength(allTables.length);
  });

  it('finds a table however its name is written', async () => {
    for (const name of [
      'AIS.Air_Quality."openaq_hourly_bronze"',
      'air_quality.openaq_hourly_bronze',
      'ais . air_quality . openaq_hourly_bronze',
    ]) {
      expect(await site.query(`SELECT value FROM ${name}`)).toEqual([{ value: 1.5 }]);
    }
  });

  it('names a wrong table or column', async () => {
    expect((await site.try('query', 'SELECT * FROM ais.air_quality.nope')).error).toMatch(/nope does not exist/);
    expect((await site.try('query', `SELECT nope FROM ${TABLE}`)).error).toMatch(/"nope" not found/);
  });

  it('cannot write, nor read other files', async () => {
    const out = join(site.folder, 'out.csv');
    for (const statement of [
      `COPY (SELECT 1) TO '${out}'`,
      `DELETE FROM ${TABLE}`,
      'SELECT 1; SELECT 2',
      'CREATE TABLE t (a INT)',
    ]) {
      expect(await site.try('query', statement)).toMatchObject({
        code: 2,
        error: expect.stringContaining('one SELECT'),
      });
    }
    expect((await site.try('query', `SELECT * FROM read_text('${site.configFile}')`)).error).toMatch(/Permission/);
    expect(existsSync(out)).toBe(false);
  });
});
