// What a wrong setting makes each job that deletes do.
import { cpSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { defineTable } from '../../lakehouse/table-definition.ts';
import { citySilver, measurementsBronze } from '../../tables/air-quality.ts';
import { masterFeatures, servingFeatures } from '../../tables/features.ts';
import { hanoi, hourlyCsv, paris, Site } from '../support/site.ts';

afterEach(() => vi.useRealTimers());
const BRONZE = 'warehouse/air_quality/openaq_hourly_bronze';
const reading = (hour) => hourlyCsv('2024-01-01', 'pm25', [[hour, 10]]);

describe('a folder that another catalog has written to', () => {
  async function imported() {
    const site = new Site();
    await site.importText(reading(0));
    return site;
  }
  /** Gives the Hadoop catalog's files from `version` on the names that a REST catalog would have given them. */
  function renameAsRest(site, version) {
    const folder = join(site.folder, BRONZE, 'metadata');
    rmSync(join(folder, 'version-hint.text'));
    for (const name of readdirSync(folder)) {
      const number = Number(/^v(\d+)\./.exec(name)?.[1]);
      if (number >= version) renameSync(join(folder, name), join(folder, `0000${number}-abc.metadata.json`));
    }
  }
  async function expectMaintenanceRefused(site) {
    const before = site.files();
    vi.setSystemTime(Date.now() + 40 * 86_400_000);
    const { code, logs } = await site.try('maintenance');
    expect([code, logs[0].message]).toEqual([1, expect.stringMatching(/^Nothing was removed .* metadata of another/)]);
    expect(site.files()).toEqual(before);
  }

  it('is never created over, nor read as empty', async () => {
    const site = await imported();
    renameAsRest(site, 1);
    const before = site.files().filter((name) => name.includes('hourly_bronze'));
    for (const args of [['ensure-iceberg'], ['build'], ['import', site.file('more.csv', reading(1))]]) {
      expect((await site.try(...args)).error).toMatch(/belongs to a REST catalog.*--from-catalog/);
    }
    expect(site.files().filter((name) => name.includes('hourly_bronze'))).toEqual(before);
  });

  it('keeps the files of a second table', async () => {
    const site = await imported();
    const other = await imported();
    renameAsRest(other, 1);
    cpSync(join(other.folder, BRONZE), join(site.folder, BRONZE), { recursive: true });
    await expectMaintenanceRefused(site);
  });

  it('keeps the files of a fork of its own table', async () => {
    const site = await imported();
    await site.importText(reading(1));
    renameAsRest(site, 3);
    await expectMaintenanceRefused(site);
  });
});

describe('a built warehouse', () => {
  const built = new Site({ locations: [hanoi, paris] });
  beforeAll(async () => {
    for (const { id } of [hanoi, paris]) await built.importText(reading(0), '--location', id);
    await built.run('build', '--up-to', 'serving-features-gold');
  });

  it('keeps its serving features when their source table is misspelt', async () => {
    const site = built.copy();
    for (const flags of [[], ['--full-refresh'], ['--start-date', '2024-01-01']]) {
      const { error } = await site.try('serving-features-gold', '--source-table', 'features.typo', ...flags);
      expect(error).toMatch(/was left as it is, because its input features.typo is missing/);
    }
    expect(await site.rows(servingFeatures)).toHaveLength(2);
  });

  it.each([
    ['TRAINING_TABLE', measurementsBronze.name],
    ['SERVING_FEATURE_TABLE', masterFeatures.name],
  ])('refuses a %s that names another of its tables', async (variable, name) => {
    const site = built.copy();
    site.env[variable] = name;
    const before = site.files();
    expect(await site.try('reset', '--yes')).toMatchObject({ code: 2, error: expect.stringMatching(/would both be/) });
    expect(site.files()).toEqual(before);
  });

  it("neither empties nor alters someone else's table", async () => {
    const site = built.copy();
    const theirs = defineTable({ name: 'sales.orders', description: '', columns: { id: 'int' }, key: ['id'] });
    await site.write(theirs, [{ id: 1 }]);
    site.env.SERVING_FEATURE_TABLE = theirs.name;
    for (const args of [['reset', '--yes'], ['serving-features-gold']]) {
      expect((await site.try(...args)).error).toMatch(/has no column location_id/);
    }
    expect(await site.rows(theirs)).toEqual([{ id: 1 }]);
  });

  it('keeps the rows of a location that the config has dropped', async () => {
    const site = built.copy({ locations: [hanoi] });
    await site.run('build', '--up-to', 'serving-features-gold', '--full-refresh');
    for (const table of [citySilver, masterFeatures, servingFeatures]) {
      expect(await site.rows(table, { location_id: 'paris' })).toHaveLength(1);
    }
  });

  it('says so when a range or a location means nothing to a table', async () => {
    const { logs } = await built.copy().run('aq-dim-locations', '--start-date', '2030-01-01');
    expect(logs).toMatchObject([{ event: 'flag_ignored' }, { output_count: 2 }]);
  });

  it('logs the schema hash of a run that has nothing to do', async () => {
    const [row] = await built.rows(servingFeatures);
    expect((await built.run('hanoi-serving-features-gold')).logs).toMatchObject([
      { up_to_date: true, schema_hash: row.schema_hash, feature_set_name: 'pm25_v2' },
    ]);
  });

  it('leaves an excluded station out of the city, and takes it back', async () => {
    const site = built.copy({ locations: [{ ...hanoi, exclude_stations: [7] }, paris] });
    await site.importText(hourlyCsv('2024-01-01', 'station_id,pm25', [[0, 7, 30]]));
    const mean = async () => {
      await site.run('hanoi-openaq-silver');
      return (await site.rows(citySilver, { location_id: 'hanoi' }))[0].pm25_mean;
    };
    expect(await mean()).toBe(10);
    writeFileSync(site.configFile, readFileSync(built.configFile));
    expect(await mean()).toBe(20);
  });
});
