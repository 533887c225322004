import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { DuckDbEngine } from '../../lakehouse/engines/duckdb/engine.ts';
import { selectNewest } from '../../lakehouse/engines/duckdb/select-rows.ts';
import { encodeAvro } from '../../lakehouse/iceberg/avro.ts';
import { CommitConflict } from '../../lakehouse/iceberg/catalog.ts';
import { changedRange } from '../../lakehouse/iceberg/changed-range.ts';
import { HadoopCatalog } from '../../lakehouse/iceberg/hadoop-catalog.ts';
import { truncate } from '../../lakehouse/iceberg/housekeeping.ts';
import { manifestFileSchema } from '../../lakehouse/iceberg/manifest-schemas.ts';
import { icebergJson, parseIcebergJson } from '../../lakehouse/iceberg/metadata.ts';
import { literal } from '../../lakehouse/sql.ts';
import { fileStorage } from '../../lakehouse/storage/file.ts';
import { defineTable } from '../../lakehouse/table-definition.ts';
import { newestReader, Warehouse } from '../../lakehouse/warehouse.ts';
import { writeRows } from '../../lakehouse/write-rows.ts';
import { isoDay } from '../../support/time.ts';
import { tempFolder } from '../support/site.ts';

const readings = defineTable({
  name: 'test.readings',
  description: 'For tests.',
  columns: { site: 'string', at: 'timestamp', value: 'double?', note: 'string?', written: 'int?' },
  key: ['site', 'at'],
  time: 'at',
  partitionBy: [{ monthOf: 'at' }],
  lineage: ['written'],
});
const row = (site, day, value, more = {}) => ({ site, at: new Date(day), value, ...more });

let engine;
beforeAll(async () => {
  engine = await DuckDbEngine.open();
});
afterAll(() => engine.close());

function open(folder = tempFolder(), storage = fileStorage) {
  const warehouse = new Warehouse(new HadoopCatalog(storage, folder), storage);
  return {
    folder,
    warehouse,
    write: (rows, options, table = readings) => writeRows({ warehouse, engine }, table, rows, options),
    table: () => warehouse.load(readings),
    /** By both readers, which must agree. */
    async values() {
      const plain = (rows) =>
        rows.map(({ site, at, value }) => `${site} ${at.toISOString().slice(0, 10)} ${value}`).sort();
      const bySql = plain(await engine.query(`FROM ${await engine.scan(await warehouse.load(readings))}`));
      expect(plain(await warehouse.read(readings))).toEqual(bySql);
      return bySql;
    },
  };
}

describe('writing', () => {
  it('appends without looking at stored keys', async () => {
    const lake = open();
    await lake.write([row('a', '2024-01-05', 1)], { mode: 'append' });
    await lake.write([row('a', '2024-01-05', 2)], { mode: 'append' });
    expect(await lake.values()).toEqual(['a 2024-01-05 1', 'a 2024-01-05 2']);
    expect((await lake.table()).snapshot.summary).toMatchObject({ operation: 'append', 'total-records': '2' });
  });

  it('merges by key and rewrites only the files that hold a changed row', async () => {
    const lake = open();
    await lake.write([row('a', '2024-01-05', 1), row('a', '2024-02-05', 2), row('b', '2024-02-05', 3)]);
    const [january] = await (await lake.table()).files({ at: { to: new Date('2024-01-31') } });
    const result = await lake.write([row('a', '2024-01-05', 1), row('a', '2024-02-05', 9), row('a', '2024-03-05', 4)]);
    expect(result).toEqual({ inserted: 1, updated: 1, deleted: 0 });
    expect(await lake.values()).toEqual(['a 2024-01-05 1', 'a 2024-02-05 9', 'a 2024-03-05 4', 'b 2024-02-05 3']);
    expect((await (await lake.table()).files()).map((file) => file.file_path)).toContain(january.file_path);
  });

  it('keeps a stored value against a null only when asked to', async () => {
    const lake = open();
    await lake.write([row('a', '2024-01-05', 1)]);
    await lake.write([row('a', '2024-01-05', null, { note: 'x' })], { mode: 'merge', keepValues: true });
    expect(await lake.warehouse.read(readings)).toMatchObject([{ value: 1, note: 'x' }]);
    await lake.write([row('a', '2024-01-05', null)]);
    expect(await lake.warehouse.read(readings)).toMatchObject([{ value: null, note: null }]);
  });

  it('replaces a range in one commit and leaves the rest', async () => {
    const lake = open();
    await lake.write([
      row('a', '2024-01-05', 1),
      row('a', '2024-01-10', 2),
      row('b', '2024-01-10', 3),
      row('a', '2024-02-01', 4),
    ]);
    const scope = { site: 'a', at: { from: new Date('2024-01-10'), to: new Date('2024-02-01') } };
    expect(await lake.write([row('a', '2024-01-11', 5)], { mode: 'replace', scope })).toEqual({
      inserted: 1,
      updated: 0,
      deleted: 2,
    });
    expect(await lake.values()).toEqual(['a 2024-01-05 1', 'a 2024-01-11 5', 'b 2024-01-10 3']);
    expect((await lake.table()).metadata.snapshots).toHaveLength(2);
    await lake.write([], { mode: 'replace', scope: {} });
    expect(await lake.values()).toEqual([]);
  });

  it('commits nothing when only lineage differs', async () => {
    const lake = open();
    await lake.write([row('a', '2024-01-05', 1, { written: 1 })]);
    const before = (await lake.table()).metadata;
    await lake.write([row('a', '2024-01-05', 1, { written: 2 })]);
    expect((await lake.table()).metadata).toEqual(before);
  });

  it('refuses a repeated or missing key', async () => {
    const lake = open();
    await expect(lake.write([row('a', '2024-01-05', 1), row('a', '2024-01-05', 2)])).rejects.toThrow(
      '1 row repeated a key',
    );
    await expect(lake.write([row(null, '2024-01-05', 1)])).rejects.toThrow('1 row had no site');
    expect(await lake.values()).toEqual([]);
  });

  it('keeps files and manifests few under many small writes', async () => {
    const lake = open();
    for (let site = 0; site < 40; site++) await lake.write([row(`s${site}`, `2024-0${1 + (site % 2)}-05`, site)]);
    const table = await lake.table();
    expect(await lake.values()).toHaveLength(40);
    expect((await table.files()).length).toBeLessThanOrEqual(16);
    expect((await table.manifests()).length).toBeLessThanOrEqual(16);
  });

  it.each([
    [['site'], 20],
    [[], 90],
  ])('keeps awkward text as text, in paths and filters, partitioned by %j', async (partitionBy, length) => {
    const lake = open(join(tempFolder(), "l'été [1] *"));
    const bySite = { ...readings, partitionBy };
    const sites = ["o'hare", 'a/../b=c', 'back\\slash $x', '😀'.repeat(length), '￿', ''];
    await lake.write(
      sites.map((site) => row(site, '2024-01-05', 1)),
      undefined,
      bySite,
    );
    await lake.write(
      sites.map((site) => row(site, '2024-01-05', 2)),
      undefined,
      bySite,
    );
    for (const site of sites) {
      expect(await engine.query(`SELECT site, value FROM ${await engine.scan(await lake.table(), { site })}`)).toEqual([
        { site, value: 2 },
      ]);
      expect(await engine.query(`SELECT ${literal(site)} AS site`)).toEqual([{ site }]);
    }
  });
});

describe('schema', () => {
  const wider = { ...readings, columns: { ...readings.columns, extra: 'long?' } };

  it('adds a column, which old rows have as null', async () => {
    const lake = open();
    await lake.write([row('a', '2024-01-05', 1)]);
    await lake.write([row('a', '2024-02-05', 2, { extra: 7 })], undefined, wider);
    expect((await lake.warehouse.read(wider)).map(({ extra }) => extra).sort()).toEqual([7, null]);
  });

  it('keeps the values of a column that the writer does not know', async () => {
    const lake = open();
    await lake.write([row('a', '2024-01-05', 1, { extra: 7 })], undefined, wider);
    await lake.write([row('a', '2024-01-05', 2)]);
    expect(await lake.warehouse.read(wider)).toMatchObject([{ value: 2, extra: 7 }]);
  });

  it('refuses a column of another type', async () => {
    const lake = open();
    await lake.warehouse.ensure(readings);
    const retyped = { ...readings, columns: { ...readings.columns, value: 'string?' } };
    await expect(lake.warehouse.ensure(retyped)).rejects.toThrow('Column value of table test.readings is "double"');
  });
});

describe('scanning', () => {
  let lake;
  beforeAll(async () => {
    lake = open();
    await lake.write([
      row('a', '2024-01-05', 1),
      row('a', '2024-01-20', 2),
      row('b', '2024-02-05', 30),
      row('c', '2024-03-05', 400),
    ]);
  });

  it.each([
    [{}, 3],
    [{ at: { from: new Date('2024-02-01') } }, 2],
    [{ at: { from: new Date('2024-01-21'), to: new Date('2024-02-04') } }, 0],
    [{ at: new Date('2024-01-20') }, 1],
    [{ site: ['a', 'c'] }, 2],
    [{ value: 30 }, 1],
    [{ site: [] }, 0],
  ])('prunes %j to %i files', async (filter, files) => {
    expect(await (await lake.table()).files(filter)).toHaveLength(files);
  });

  it('prunes by partition when a file has no bounds', async () => {
    const table = await lake.table();
    const [file] = await table.files({ site: 'b' });
    expect(table.bounds({ ...file, lower_bounds: null, upper_bounds: null }, 'at')).toEqual({
      from: new Date('2024-02-01'),
      to: new Date('2024-02-29T23:59:59.999Z'),
    });
  });

  it('finds the newest rows in the newest file alone', async () => {
    const opened = [];
    const spying = { ...fileStorage, read: (uri) => opened.push(uri) && fileStorage.read(uri) };
    expect(await newestReader(await open(lake.folder, spying).table(), readings)({}, 0)).toMatchObject([{ site: 'c' }]);
    expect(opened.filter((uri) => uri.endsWith('.parquet'))).toHaveLength(1);
  });

  it('selects the newest rows of a site that stopped months before the others, with a column not yet there', async () => {
    const own = open();
    await own.write([
      row('a', '2024-01-04', 1),
      row('a', '2024-01-05', 2),
      row('a', '2024-01-06', 3),
      row('b', '2024-05-05', 4),
    ]);
    const wider = { ...readings, columns: { ...readings.columns, added: 'int?' } };
    expect(await selectNewest(engine, await own.table(), wider, { site: 'a' }, 24)).toMatchObject([
      { value: 2, added: null },
      { value: 3 },
    ]);
  });

  it('tells which times changed since a snapshot: by row, or by file when a commit does not say', async () => {
    const own = open();
    await own.write([row('a', '2024-01-05', 1), row('a', '2024-02-01', 2), row('a', '2024-02-05', 2)]);
    const since = (await own.table()).snapshot['snapshot-id'];
    const changedDays = async (id = since) => {
      const range = await changedRange(await own.table(), 'at', id);
      return range && Object.values(range).map(isoDay);
    };
    expect(await changedDays()).toBeUndefined();
    await own.write([row('a', '2024-02-05', 3)]);
    await own.write([row('a', '2024-02-07', 3)]);
    const beforeCompaction = (await own.table()).snapshot['snapshot-id'];
    expect(await engine.compact(await own.table())).toBe(2);
    expect(await changedDays(beforeCompaction)).toBeUndefined();
    expect(await changedDays()).toEqual(['2024-02-05', '2024-02-07']);
    await truncate(await own.table(), {});
    expect(await changedDays()).toEqual(['2024-01-05', '2024-02-05']);
    expect(await changedDays(12345n)).toEqual([]);
  });
});

describe('commits', () => {
  it('lets only one of two writers build on a version', async () => {
    const table = await open().warehouse.ensure(readings);
    const results = await Promise.allSettled(
      ['x', 'y'].map((by) => table.commit([{ action: 'set-properties', updates: { by } }])),
    );
    expect(results.filter(({ reason }) => reason instanceof CommitConflict)).toHaveLength(1);
  });

  it('loses no update when writers race', async () => {
    const lake = open();
    const increment = async () => {
      const own = await DuckDbEngine.open();
      const next = async () => [row('a', '2024-01-05', ((await lake.warehouse.read(readings))[0]?.value ?? 0) + 1)];
      await writeRows({ warehouse: lake.warehouse, engine: own }, readings, next).finally(() => own.close());
    };
    await Promise.all(Array.from({ length: 8 }, increment));
    expect(await lake.values()).toEqual(['a 2024-01-05 8']);
  });

  it.each([['stale', '1'], ['half written', ''], ['ahead', '99'], ['absent']])(
    'finds the table when the hint is %s',
    async (_, hint) => {
      const lake = open();
      await lake.write([row('a', '2024-01-05', 1)]);
      await lake.write([row('a', '2024-01-05', 2)]);
      const path = join(lake.folder, 'test/readings/metadata/version-hint.text');
      hint === undefined ? rmSync(path) : writeFileSync(path, hint);
      expect(await lake.values()).toEqual(['a 2024-01-05 2']);
    },
  );

  it('carries 64-bit snapshot ids through JSON', () => {
    const text = '{"current-snapshot-id":9223372036854775807,"parent-snapshot-id":-1,"timestamp-ms":1700000000000}';
    expect(parseIcebergJson(text)['current-snapshot-id']).toBe(9223372036854775807n);
    expect(icebergJson(parseIcebergJson(text))).toBe(text);
  });

  it('reads and writes a copied warehouse without the original', async () => {
    const original = open();
    const copy = open();
    await original.write([row('a', '2024-01-05', 1), row('a', '2024-02-05', 2)]);
    const since = (await original.table()).snapshot['snapshot-id'];
    cpSync(original.folder, copy.folder, { recursive: true });
    rmSync(original.folder, { recursive: true });
    await copy.write([row('a', '2024-02-05', 3)]);
    expect(await copy.values()).toEqual(['a 2024-01-05 1', 'a 2024-02-05 3']);
    expect((await copy.table()).moved).toBe(false);
    expect((await changedRange(await copy.table(), 'at', since)).from).toEqual(new Date('2024-02-05'));
  });
});

describe('what cannot be read', () => {
  async function written() {
    const lake = open();
    await lake.write([row('a', '2024-01-05', 1)]);
    // Another reader, which has not yet seen the files that the test then damages.
    return [open(lake.folder), await lake.table()];
  }

  it('refuses format version 3 by name', async () => {
    const [lake] = await written();
    const path = join(lake.folder, 'test/readings/metadata/v2.metadata.json');
    writeFileSync(path, readFileSync(path, 'utf8').replace('"format-version":2', '"format-version":3'));
    await expect(lake.table()).rejects.toThrow('test.readings uses Iceberg format version 3');
  });

  it('refuses delete files by name', async () => {
    const [lake, table] = await written();
    const [manifest] = await table.manifests();
    writeFileSync(
      table.snapshot['manifest-list'],
      encodeAvro(manifestFileSchema, {}, [manifest, { ...manifest, content: 1 }]),
    );
    await expect(lake.warehouse.read(readings)).rejects.toThrow('test.readings uses delete files');
    await expect(lake.write([row('b', '2024-05-05', 1)])).rejects.toThrow('delete files');
  });

  it.each(['manifest', 'manifest list'])('refuses a %s that is truncated, wherever the cut is', async (kind) => {
    const [lake, table] = await written();
    const path = kind === 'manifest' ? (await table.manifests())[0].manifest_path : table.snapshot['manifest-list'];
    const bytes = readFileSync(path);
    const headerEnd = bytes.indexOf(bytes.subarray(-16)) + 16;
    for (const length of [0, 10, headerEnd - 3, headerEnd, headerEnd + 20]) {
      writeFileSync(path, bytes.subarray(0, length));
      await expect(lake.warehouse.read(readings)).rejects.toThrow(path);
    }
  });
});
