import { copyFileSync, existsSync, readdirSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { commitFiles } from '../../../lakehouse/iceberg/commit-files.ts';
import { readTable } from '../../../lakehouse/warehouse.ts';
import { once } from '../../../support/collections.ts';
import { startOfDay } from '../../../support/time.ts';
import { citySilver, measurementsBronze } from '../../../tables/air-quality.ts';
import { hourlyCsv, Site } from '../../support/site.ts';

afterEach(() => vi.useRealTimers());
const daysLater = (days) =>
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + days * 86_400_000, shouldAdvanceTime: true });

async function siteWithCommits(commits) {
  const site = new Site();
  for (let hour = 0; hour < commits; hour++) await site.importText(hourlyCsv('2024-01-01', 'pm25', [[hour, hour]]));
  return site;
}
const versionsOf = ({ location }) =>
  readdirSync(join(location, 'metadata'))
    .flatMap((name) => /^v(\d+)\./.exec(name)?.[1] ?? [])
    .map(Number)
    .sort((a, b) => a - b);
const maintain = async (site, ...flags) =>
  (await site.run('maintenance', '--table', measurementsBronze.name, ...flags)).logs[0];

describe('maintenance', () => {
  it('compacts at once, expires after 30 days, and then leaves only what the table needs', async () => {
    const site = await siteWithCommits(22);
    const rows = await site.rows(measurementsBronze);
    const data = join(site.folder, 'warehouse/air_quality/openaq_hourly_bronze/data');
    for (const name of ['lost.parquet', 'notes.txt']) writeFileSync(join(data, name), '');
    utimesSync(join(data, 'lost.parquet'), new Date(), new Date(Date.now() - 3_600_000));
    expect(await maintain(site, '--dry-run')).toMatchObject({ compacted_file_count: 6 });
    expect(await maintain(site)).toMatchObject({
      compacted_file_count: 6,
      expired_snapshot_count: 0,
      removed_file_count: 0,
    });
    daysLater(29);
    expect(await maintain(site)).toMatchObject({ compacted_file_count: 0, expired_snapshot_count: 0 });
    expect(existsSync(join(data, 'lost.parquet'))).toBe(false);
    daysLater(2);
    const before = site.files();
    const dry = await maintain(site, '--dry-run');
    expect(dry).toMatchObject({ expired_snapshot_count: 22 });
    expect(site.files()).toEqual(before);
    // The commit that expires them also pushes one metadata file out of the log.
    expect(await maintain(site)).toMatchObject({ removed_file_count: dry.removed_file_count + 1 });
    const kept = (ending) =>
      site.files().filter((name) => name.includes('hourly_bronze') && name.endsWith(ending)).length;
    expect(['.parquet', '.metadata.json', 'notes.txt'].map(kept)).toEqual([1, 21, 1]);
    expect(await site.rows(measurementsBronze)).toEqual(rows);
  });

  it('keeps an old snapshot that was current until now, for whoever is reading it', async () => {
    const site = await siteWithCommits(3);
    daysLater(100);
    const held = await site.warehouse.load(measurementsBronze);
    expect(await maintain(site, '--snapshot-days', '0')).toMatchObject({
      compacted_file_count: 3,
      expired_snapshot_count: 2,
    });
    expect(await readTable(held, measurementsBronze, {})).toHaveLength(3);
  });

  it('keeps six hours of a table that a build fills, but every young metadata file', async () => {
    const site = await siteWithCommits(1);
    await site.run('build', '--up-to', 'city-silver');
    let table = await site.warehouse.load(citySilver);
    // The log holds 20 versions, so those of the first build leave it with the commit that expires their snapshot.
    for (let commit = 0; commit < 18; commit++)
      table = await table.commit([{ action: 'set-properties', updates: { commit: `${commit}` } }]);
    await site.importText(hourlyCsv('2024-01-01', 'pm25', [[0, 77]]));
    await site.run('build', '--up-to', 'city-silver');
    const data = join(table.location, 'data');
    writeFileSync(join(data, 'about-to-be-committed.parquet'), '');
    const expired = async (on, ...flags) =>
      (await on.run('maintenance', '--table', citySilver.name, ...flags)).logs[0].expired_snapshot_count;

    daysLater(5 / 24);
    expect(await expired(site)).toBe(0);
    daysLater(2 / 24);
    expect([await expired(site, '--snapshot-days', '31'), await expired(site)]).toEqual([0, 1]);
    expect(readdirSync(data)).toHaveLength(2);
    expect(await site.rows(citySilver)).toMatchObject([{ pm25_mean: 77 }]);
    expect(versionsOf(table)).toEqual(Array.from({ length: 22 }, (_, index) => index + 1));
  });

  it('leaves a writer that outlasted the safety age nothing to overwrite: it redoes its change on the newer rows', async () => {
    const site = await siteWithCommits(1);
    const [row] = await site.warehouse.read(measurementsBronze);
    const othersAndMaintenance = once(async () => {
      for (let hour = 1; hour < 26; hour++) await site.importText(hourlyCsv('2024-01-01', 'pm25', [[hour, hour]]));
      daysLater(4);
      await maintain(site);
    });
    await site.write(measurementsBronze, async () => {
      await othersAndMaintenance();
      return [{ ...row, hour: new Date('2024-03-01') }];
    });
    expect(await site.rows(measurementsBronze)).toHaveLength(27);
  });

  it('keeps a file, however old, whose writer may still commit it because no other has committed since', async () => {
    const site = await siteWithCommits(1);
    const slow = await site.warehouse.load(measurementsBronze);
    writeFileSync(join(slow.location, 'data/about-to-be-committed.parquet'), '');
    daysLater(4);
    expect(await maintain(site)).toMatchObject({ removed_file_count: 0 });
    await commitFiles(slow, { added: [], removed: [] });
    expect(await maintain(site)).toMatchObject({ removed_file_count: 1 });
  });

  it('leaves no gap among the versions, whatever times a copy gave their files', async () => {
    const site = await siteWithCommits(1);
    let table = await site.warehouse.load(measurementsBronze);
    for (let commit = 0; commit < 25; commit++) table = await table.commit([]);
    daysLater(4);
    utimesSync(join(table.location, 'metadata/v3.metadata.json'), new Date(), new Date());
    await maintain(site);
    expect(versionsOf(table).slice(0, 3)).toEqual([3, 4, 5]);
  });

  it('removes nothing while the hint leads to an old version before a gap, and says how to mend that', async () => {
    const site = await siteWithCommits(4);
    const metadata = join((await site.warehouse.load(measurementsBronze)).location, 'metadata');
    rmSync(join(metadata, 'v3.metadata.json'));
    writeFileSync(join(metadata, 'version-hint.text'), '2');
    daysLater(4);
    const { error } = await site.try('maintenance', '--table', measurementsBronze.name);
    expect(error).toContain('later versions than its hint');
    rmSync(/delete (\S+),/.exec(error)[1]);
    await maintain(site);
    expect(await site.rows(measurementsBronze)).toHaveLength(4);
  });

  it("thins a busy table's older snapshots to each day's last of those with the fewest files, which still reads", async () => {
    vi.useFakeTimers({ toFake: ['Date'], now: startOfDay(new Date()), shouldAdvanceTime: true });
    const site = await siteWithCommits(1);
    let table = await site.warehouse.load(measurementsBronze);
    for (let hour = 1; hour < 60; hour++) {
      daysLater(1 / 24);
      const [file] = await table.files();
      const copy = { ...file, file_path: file.file_path.replace(/[^/]+$/, 'copy.parquet') };
      if (hour === 20) copyFileSync(file.file_path, copy.file_path);
      table = await commitFiles(table, { added: hour === 20 ? [copy] : [], removed: hour === 30 ? [copy] : [] });
    }
    daysLater(4);
    expect(await maintain(site, '--dry-run', '--safety-hours', '73')).toMatchObject({ expired_snapshot_count: 0 });
    await maintain(site);
    const thinned = await site.warehouse.load(measurementsBronze);
    expect(thinned.metadata.snapshots.map((snapshot) => snapshot['sequence-number'])).toEqual([20, 48, 59, 60]);
    for (const snapshot of thinned.metadata.snapshots)
      expect(existsSync((await thinned.files({}, snapshot))[0].file_path)).toBe(true);
  });

  it('refuses a safety age that a running job could outlast', async () => {
    expect((await new Site().try('maintenance', '--safety-hours', '0')).code).toBe(2);
  });

  it('lets a build go on after the snapshot that it had reached has expired', async () => {
    const site = await siteWithCommits(2);
    await site.run('build', '--up-to', 'city-silver');
    await site.importText(hourlyCsv('2024-01-01', 'pm25', [[0, 77]]));
    daysLater(31);
    await site.run('maintenance');
    await site.run('build', '--up-to', 'city-silver');
    expect((await site.rows(citySilver)).map(({ pm25_mean }) => pm25_mean)).toEqual([77, 1]);
  });
});

it('reset needs --yes, spares bronze, and is undone by a build', async () => {
  const site = await siteWithCommits(2);
  await site.run('build', '--up-to', 'city-silver');
  const rows = await site.rows(citySilver);
  expect(await site.try('reset')).toMatchObject({ code: 2, stdout: expect.stringContaining(citySilver.name) });
  expect(await site.rows(citySilver)).toEqual(rows);
  const expiring = site.copy();
  await expiring.importText(hourlyCsv('2024-01-01', 'pm25', [[0, 77]]));
  await expiring.run('build', '--up-to', 'city-silver');
  daysLater(4);
  expiring.env.RESET_EXPIRE_SNAPSHOTS = 'true';
  const { logs } = await expiring.run('reset', '--yes', '--table', citySilver.name);
  expect(logs.at(-1)).toMatchObject({ expired_snapshot_count: 2 });
  vi.useRealTimers();
  await site.run('reset', '--yes');
  expect(await site.rows(citySilver)).toEqual([]);
  await site.run('build', '--up-to', 'city-silver');
  expect(await site.rows(citySilver)).toEqual(rows);
});
