import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { DuckDbEngine } from '../../lakehouse/engines/duckdb/engine.ts';
import { measurementsBronze } from '../../tables/air-quality.ts';
import { era5Surface } from '../../tables/origin.ts';
import { workbookOf, zipOf } from '../support/archives.ts';
import { pm25In, reasonsIn } from '../support/imported.ts';
import { writeEra5 } from '../support/origin.ts';
import { hanoi, hourlyCsv, paris, Site } from '../support/site.ts';

const csvOf = (station, value) => `time,site,pm25\n2023-07-14T08:00Z,${station},${value}`;

describe('a workbook', () => {
  it('gives each sheet of data, with its dates, clocks and row numbers', async () => {
    const site = new Site({ locations: [paris] });
    const workbook = workbookOf({
      Notes: [['Made by hand', 'in July']],
      East: [
        ['Station', 'East'],
        [],
        ['Time', 'PM2.5', 'Remark'],
        [{ date: 45121.416666666664 }, 1.234],
        [{ date: 45121.5 }, -40],
      ],
      West: [
        ['Date', 'Time', 'Site', 'PM2.5'],
        [{ date: 45121 }, { clock: 0.9583333333333334 }, 'West', 2],
        [{ date: 45121 }, { clock: 1 }, 'West', 3],
      ],
    });
    const { logs } = await site.run('import', site.file('book.xlsx', workbook));
    expect(await pm25In(site)).toEqual(['07-14T08 East 1.234', '07-14T20 West 2', '07-14T21 West 3']);
    expect(await reasonsIn(site)).toEqual(['5 negative']);
    expect(logs[0].message).toMatch(/Skipped .*book\.xlsx\/Notes/);
  });
});

it("the EEA's Parquet is an hour ahead of UTC all year", async () => {
  const site = new Site({ locations: [paris] });
  const path = join(site.folder, 'eea.parquet');
  const engine = await DuckDbEngine.open();
  await engine.query(`
    COPY (
      SELECT 'FR/P1' AS Samplingpoint, 6001 AS Pollutant, TIMESTAMP '2023-07-14 09:00' + to_hours(range) AS Start,
        Start + INTERVAL 1 HOUR AS "End", CAST(11.5 + range AS DECIMAL(38, 18)) AS Value, 'ug.m-3' AS Unit, 'hour' AS AggType,
        1 - 2 * range AS Validity, 3 AS Verification, TIMESTAMP '2023-08-01 07:00' AS ResultTime
      FROM range(2)
    ) TO '${path}'`);
  await engine.close();
  await site.run('import', path);
  expect([await pm25In(site), await reasonsIn(site)]).toEqual([['07-14T08 FR/P1 11.5'], ['3 failed_quality_control']]);
});

it('a folder gives the data files in it and in its archives, but not the warehouse', async () => {
  const site = new Site();
  await site.importText(csvOf('A', 1));
  mkdirSync(join(site.folder, 'more'));
  site.file('more/b.csv.gz', gzipSync(csvOf('B', 2)));
  site.file('more/c.zip', zipOf({ 'in/c.csv': csvOf('C', 3), 'README.txt': 'Hello', 'bad.csv': 'a,b\n1,2' }));
  const { error } = await site.try('import', site.folder);
  expect(error).toMatch(/^Cannot import \S+more\/c\.zip\/bad\.csv: [^\n]+$/);
  expect(await pm25In(site)).toEqual(['07-14T08 A 1', '07-14T08 B 2', '07-14T08 C 3']);
});

it.each([
  [zipOf({ 'a.csv': csvOf('A', 1) }).subarray(0, 60), /truncated or corrupt/],
  [zipOf({ 'notes.pdf': '' }), /holds no data files/],
  [zipOf({ 'xl/workbook.xml': '<a>' }), /truncated or corrupt/],
  ['PAR1 and no more', /truncated or corrupt/],
  [Buffer.from('d0cf11e0a1b11ae1', 'hex'), /save it as \.xlsx or CSV/],
])('bad container %# is refused with its cause', async (content, message) => {
  await expect(new Site().importText(content)).rejects.toThrow(message);
});

describe('a file of more rows than one commit takes', () => {
  const HOURS = 26_000;
  const rows = [...'ABCDE'].flatMap((station) =>
    Array.from({ length: HOURS }, (_, hour) => [hour, station, hour % 90]),
  );
  const text = hourlyCsv('2020-01-01', 'station_id,pm25', rows);

  it('is loaded whole, keeps the lines that it sets aside, and changes nothing the second time', async () => {
    const site = new Site();
    const file = site.file('large.csv', `${text}\n2020-01-01T00:00Z,A,55\n2020-01-01T00:00Z,F,x`);
    await site.run('import', file);
    const sql = `SELECT count(*) AS rows, max(value) FILTER (hour = '2020-01-01') AS first FROM ${measurementsBronze.name}`;
    expect(await site.query(sql)).toEqual([{ rows: rows.length, first: 55 }]);
    expect(await reasonsIn(site)).toEqual(['2 duplicate', `${rows.length + 3} not_a_number`]);
    const before = site.files();
    await site.run('import', file);
    expect(site.files()).toEqual(before);
  });

  it('is refused whole for a fault at its end', async () => {
    const site = new Site();
    const late = site.file('late.csv', `${text}\n2023-01-01 24:00,A,5`);
    const { error } = await site.try(
      'import',
      site.file('a.csv', csvOf('Y', 1)),
      late,
      site.file('b.csv', csvOf('Z', 2)),
    );
    expect(error).toMatch(/late\.csv: line 130002 has 24:00.*--hour-ending/);
    expect(await pm25In(site)).toEqual(['07-14T08 Y 1', '07-14T08 Z 2']);
  });
});

describe('ERA5', () => {
  const day = new Date('2024-01-01');

  it('with one variable a file gives wind once both components have come', async () => {
    const site = new Site();
    for (const [name, value] of Object.entries({ u10: -4, v10: 3 })) {
      const surface = { [name]: () => value };
      await site.run('import', await writeEra5(join(site.folder, name), 'surface', hanoi, day, day, { surface }));
      await site.run('era5-surface-silver');
    }
    expect(await site.rows(era5Surface)).toMatchObject([{ wind_speed: 5, wind_dir: expect.closeTo(126.87) }]);
  });

  it.each([
    [{ reach: 2 }, /its grid of 5 by 5 is too small/],
    [{ flow: () => ({ u: Number.NaN, v: 0, w: 0 }) }, /u has missing values/],
  ])('that no trajectory could run on is refused at import: %#', async (options, message) => {
    const site = new Site();
    const path = await writeEra5(join(site.folder, 'levels'), 'pressure_levels', hanoi, day, day, options);
    expect((await site.try('import', path)).error).toMatch(message);
  });
});
