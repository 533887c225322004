// What a commit must do on every kind of storage when its writer has held a version for too long.
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { DuckDbEngine } from '../../lakehouse/engines/duckdb/engine.ts';
import { CommitConflict } from '../../lakehouse/iceberg/catalog.ts';
import { HadoopCatalog } from '../../lakehouse/iceberg/hadoop-catalog.ts';
import { defineTable } from '../../lakehouse/table-definition.ts';
import { Warehouse } from '../../lakehouse/warehouse.ts';
import { writeRows } from '../../lakehouse/write-rows.ts';

const names = defineTable({
  name: 'test.names',
  description: 'For tests.',
  columns: { name: 'string' },
  key: ['name'],
});
const mark = (by) => [{ action: 'set-properties', updates: { [by]: 'yes' } }];

/** A table at version 1, on a site's storage. */
async function newTable(site) {
  const { storage } = site.warehouse;
  const on = (own) => new Warehouse(new HadoopCatalog(own, site.config.storage.warehouse), own);
  const warehouse = on(storage);
  const { location } = await warehouse.ensure(names);
  const hintFile = `${location}/metadata/version-hint.text`;
  const versionFile = (version) => `${location}/metadata/v${version}.metadata.json`;
  return {
    storage,
    warehouse,
    hintFile,
    versionFile,
    hint: async () => String(await storage.read(hintFile)),
    marks: async () => Object.keys((await warehouse.load(names)).metadata.properties).filter((key) => /^by/.test(key)),
    async commit(times) {
      for (let time = 0; time < times; time++) await (await warehouse.load(names)).commit(mark('byOthers'));
    },
    async removeVersions(...versions) {
      for (const version of versions) await storage.remove(versionFile(version));
    },
    async removeFilesIn(folder, pattern) {
      for (const { name } of await storage.list(`${location}/${folder}`))
        if (pattern.test(name)) await storage.remove(`${location}/${folder}/${name}`);
    },
    /** A writer that stands still during `meanwhile`, at its first call of a method on a matching file. */
    pausing(moment, method, pattern, meanwhile) {
      let hasPaused = false;
      const paused = async (uri, ...rest) => {
        if (hasPaused || !pattern.test(uri)) return storage[method](uri, ...rest);
        hasPaused = true;
        // Versions of one number are told apart by their times, which in life lie `safety_hours` apart.
        await sleep(5);
        if (moment === 'before') await meanwhile();
        const result = await storage[method](uri, ...rest);
        if (moment === 'after') await meanwhile();
        return result;
      };
      return on({ ...storage, [method]: paused });
    },
  };
}

async function write(warehouse, rows) {
  const engine = await DuckDbEngine.open();
  await writeRows({ warehouse, engine }, names, rows).finally(() => engine.close());
}

const stored = async ({ warehouse }) => (await warehouse.read(names)).map(({ name }) => name).sort();

export function testSlowWriters(newSite) {
  it.each([
    ['with its base', [1, 2, 3]],
    ['but not its base', [2]],
  ])('is refused, and creates nothing, when the next version was removed %s', async (_, removed) => {
    const table = await newTable(newSite());
    const writer = table.pausing('before', 'create', /./, () => expect.unreachable('It created a version again.'));
    const slow = await writer.load(names);
    await table.commit(4);
    await table.removeVersions(...removed);
    await expect(slow.commit(mark('bySlow'))).rejects.toThrow(CommitConflict);
    expect([await table.hint(), await table.marks()]).toEqual(['5', ['byOthers']]);
  });

  it.each([
    ['its own number', [1, 2]],
    ['its own number and the next', [1, 2, 3]],
  ])('takes its version back when %s came free between its check and its commit', async (_, removed) => {
    const table = await newTable(newSite());
    const writer = table.pausing('before', 'create', /v2\./, async () => {
      await table.commit(4);
      await table.removeVersions(...removed);
    });
    await expect((await writer.load(names)).commit(mark('bySlow'))).rejects.toThrow(CommitConflict);
    expect(await table.storage.exists(table.versionFile(2))).toBe(false);
    expect([await table.hint(), await table.marks()]).toEqual(['5', ['byOthers']]);
  });

  it.each([
    ['after', 'create', /v2\./],
    ['before', 'write', /hint/],
  ])('keeps its commit, and leaves the newest hint, when others build on it %s its %s', async (...pause) => {
    const table = await newTable(newSite());
    await (await table.pausing(...pause, () => table.commit(2)).load(names)).commit(mark('bySlow'));
    expect([await table.hint(), await table.marks()]).toEqual(['4', ['bySlow', 'byOthers']]);
  });

  it('keeps its files when it can no longer tell whether its commit stood', async () => {
    const table = await newTable(newSite());
    const writer = table.pausing('after', 'create', /v2\./, async () => {
      await table.commit(4);
      await table.removeVersions(1, 2, 3);
    });
    await expect(write(writer, [{ name: 'slow' }])).rejects.toThrow('cannot tell whether');
    expect(await stored(table)).toEqual(['slow']);
  });

  it('is refused when the table was dropped, also once another has taken its place', async () => {
    const table = await newTable(newSite());
    const slow = await table.warehouse.load(names);
    await table.removeVersions(1);
    await expect(slow.commit(mark('bySlow'))).rejects.toThrow(CommitConflict);
    await table.warehouse.ensure(names);
    await expect(slow.commit(mark('bySlow'))).rejects.toThrow(CommitConflict);
  });

  it('redoes its change on the newest version when the hint leads to an old one before a gap', async () => {
    const table = await newTable(newSite());
    for (const name of 'abc') await write(table.warehouse, [{ name }]);
    await table.removeVersions(2);
    await table.storage.write(table.hintFile, Buffer.from('1'));
    await write(table.warehouse, [{ name: 'slow' }]);
    expect([await table.hint(), await stored(table)]).toEqual(['5', ['a', 'b', 'c', 'slow']]);
  });

  it.each([
    ['data', /\.parquet$/],
    ['metadata', /^(?!snap).*\.avro$/],
    ['metadata', /^snap/],
  ])('writes its files again when those in %s like %s were removed as orphans', async (folder, pattern) => {
    const table = await newTable(newSite());
    const writer = table.pausing('after', 'write', /snap-/, () => table.removeFilesIn(folder, pattern));
    await write(writer, [{ name: 'slow' }]);
    expect(await stored(table)).toEqual(['slow']);
  });

  it.each([
    ['data', /\.parquet$/],
    ['metadata', /\.avro$/],
  ])(
    'redoes its change when its snapshot expired, and the %s that it has to read went too',
    async (folder, pattern) => {
      const table = await newTable(newSite());
      await write(table.warehouse, [{ name: 'old' }]);
      const first = await table.warehouse.load(names);
      const paths = (await first.currentPaths()).filter((path) => path.includes(`/${folder}/`) && pattern.test(path));
      const writer = table.pausing('after', 'read', /v2\./, async () => {
        const engine = await DuckDbEngine.open();
        await writeRows({ ...table, engine }, names, [{ name: 'new' }], { mode: 'replace', scope: {} });
        await engine.close();
        const expiry = { action: 'remove-snapshots', 'snapshot-ids': [first.snapshot['snapshot-id']] };
        await (await first.reload()).commit([expiry]);
        for (const path of paths) await table.storage.remove(path);
      });
      await write(writer, [{ name: 'old' }]);
      expect(await stored(table)).toEqual(['new', 'old']);
    },
  );
}
