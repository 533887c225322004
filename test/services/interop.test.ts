import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { DuckDbEngine } from '../../lakehouse/engines/duckdb/engine.ts';
import { retryOnConflict } from '../../lakehouse/iceberg/catalog.ts';
import { columnList, filterSql, literal } from '../../lakehouse/sql.ts';
import { defineTable } from '../../lakehouse/table-definition.ts';
import { writeTable } from '../../lakehouse/write.ts';
import { alertMessages } from '../../tables/alerts.ts';
import { deadLetters, landedMessages, missedDays } from '../../tables/ingest.ts';
import { allTables } from '../../tables/list.ts';
import { merchantTotals } from '../../tables/payments.ts';
import {
  awkwardConfig,
  importAwkwardInput,
  importAwkwardOrigin,
  importAwkwardPayments,
  storeForecasts,
} from '../support/awkward-input.ts';
import { emptyRestCatalog, expectSameRows, pyIceberg, siteOn, sparkFor } from './support/services.ts';

const metadataOf = (table) => table.version.metadataLocation;

describe('the tables that we write', () => {
  const site = siteOn('folder', awkwardConfig);
  const byKey = (table, rows) => {
    const typed = (row) =>
      Object.entries(row).map(([name, value]) => {
        if (value && /^(timestamp|date)/.test(table.columns[name])) return [name, new Date(value)];
        return [name, table.columns[name] === 'decimal' ? Number(value) : value];
      });
    const keyOf = (row) => JSON.stringify(table.key.map((column) => row[column]));
    return rows.map((row) => Object.fromEntries(typed(row))).sort((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
  };
  /** The newest month of a table with times, else one value of its first partition or key column. */
  const filterOf = (table, rows) => {
    if (table.time)
      return {
        [table.time]: {
          from: new Date(new Date(Math.max(...rows.map((row) => row[table.time]))).toISOString().slice(0, 7)),
        },
      };
    const column = table.partitionBy?.[0] ?? table.key[0];
    return { [column]: rows[0][column] };
  };

  beforeAll(async () => {
    for (const load of [importAwkwardInput, importAwkwardOrigin, importAwkwardPayments, storeForecasts])
      await load(site);
    // The tables that only a stream or a failing service fills.
    const now = new Date();
    const message = { kafka_partition: 0, kafka_offset: 2 ** 40, appended_at: now, reason: 'why', ingested_at: now };
    for (const table of [deadLetters, landedMessages])
      await site.write(
        table,
        ['a', 'b'].map((topic) => ({ ...message, topic })),
      );
    const missed = { source: 'openaq', location_id: 'hanoi', sensor_id: '1/2', error: 'HTTP 500', attempted_at: now };
    await site.write(missedDays, [{ ...missed, day: new Date('2024-04-01') }]);
    const episode = {
      location_id: 'hanoi',
      episode_id: 'e',
      event: 'foreseen',
      body: '{"text":"µ"}',
      delivery: 'none',
    };
    await site.write(alertMessages, [{ ...episode, attempts: 0, base_hour: now, created_at: now }]);
    await site.write(merchantTotals, [
      { merchant_id: 'm', total: 2, failed: 1, failure_rate: 0.5, counted_until: now },
    ]);
    for (const args of [
      ['build'],
      ['train'],
      ['promote', '--latest', '--force'],
      ['predict', '--base-hour', '2024-03-31T12:00Z'],
      ['spark-smoke'],
      ...['train', 'promote --force', 'score'].map((step) => `payments-risk-${step}`.split(' ')),
    ])
      await site.run(...args);
    await importAwkwardInput(site, { lastHour: new Date('2024-04-05T00:00Z'), hours: 100 });
    for (const args of [['build'], ['train'], ['promote', '--latest', '--force'], ['predict']]) await site.run(...args);
  });

  it('read the same in PyIceberg, whose filters prune as ours do', async () => {
    const cases = [];
    for (const definition of allTables) {
      const table = await site.warehouse.load(definition);
      const filter = filterOf(definition, await site.rows(definition));
      const text = filterSql(filter)
        .replace(/CAST\('(.*?)Z'.*?\)/, (_, time) =>
          definition.columns[definition.time] === 'date' ? `'${time.slice(0, 10)}'` : `'${time}+00:00'`,
        )
        .replaceAll('"', '');
      cases.push({ definition, table, filter: {}, text: 'true' }, { definition, table, filter, text });
    }
    const answers = await pyIceberg(cases.map(({ table, text }) => ({ metadata: metadataOf(table), filter: text })));
    for (const [index, { definition, table, filter }] of cases.entries()) {
      const ours = await site.warehouse.read(definition, filter);
      expect(ours.length, definition.name).toBeGreaterThan(0);
      expectSameRows(byKey(definition, answers[index].rows), byKey(definition, ours), definition.name);
      expect(answers[index].files, definition.name).toBe((await table.files(filter)).length);
      if (index % 2 && definition.partitionBy && ours.length < answers[index - 1].rows.length)
        expect(answers[index].files, definition.name).toBeLessThan(answers[index - 1].files);
    }
  });

  it('read the same in Spark, which never opens the files that a filter rules out', async () => {
    const spark = await sparkFor(site);
    for (const definition of allTables) {
      const select = `SELECT ${columnList(Object.keys(definition.columns))} FROM ais.${definition.name}`;
      const ours = await site.warehouse.read(definition);
      expectSameRows(byKey(definition, await spark.query(select)), byKey(definition, ours), definition.name);

      const table = await site.warehouse.load(definition);
      const filter = filterOf(definition, ours);
      const needed = (await table.files(filter)).map((file) => file.file_path);
      for (const { file_path } of await table.files())
        if (!needed.includes(file_path)) await table.storage.remove(file_path);
      expectSameRows(
        byKey(definition, await spark.query(`${select} WHERE ${filterSql(filter)}`)),
        byKey(definition, await site.warehouse.read(definition, filter)),
        definition.name,
      );
    }
  });
});

const counters = defineTable({
  name: 'test.counters',
  description: 'For tests.',
  columns: { id: 'int', at: 'timestamp', writer: 'string', amount: 'double?' },
  key: ['id', 'at'],
  time: 'at',
  partitionBy: [{ monthOf: 'at' }],
});

async function bothEngines(site) {
  const duckdb = await DuckDbEngine.open();
  onTestFinished(() => duckdb.close());
  return { duckdb, spark: await sparkFor(site) };
}

/** Merges the ids from `first` up to `end`, spread over two months. */
function merge(site, engine, writer, first, end, definition = counters) {
  const sql = `
    SELECT CAST(id AS INT) AS id, timestamp_seconds(1704067200 + id % 2 * 2678400) AS "at", ${literal(writer)} AS writer,
      id / 2e0 AS amount, CAST(id AS BIGINT) AS extra
    FROM range(${first}, ${end}) AS numbers (id)`;
  return retryOnConflict(async () => {
    const table = await site.warehouse.ensure(definition);
    return engine.stage(sql, (rows) => writeTable(engine, { definition, table }, rows, { mode: 'merge' }));
  });
}

const writersById = (rows) => rows.sort((a, b) => a.id - b.id).map(({ id, writer }) => `${id} ${writer}`);

describe.each(['folder', 'HDFS', 'S3 with a REST catalog'])('both engines on %s', (storage) => {
  it('take turns merging into one table, also across a new column', async () => {
    await emptyRestCatalog([counters]);
    const site = siteOn(storage);
    const engines = await bothEngines(site);
    const wider = { ...counters, columns: { ...counters.columns, extra: 'long?' } };
    for (let turn = 0; turn < 6; turn++) {
      const name = turn % 2 ? 'spark' : 'duckdb';
      const result = await merge(
        site,
        engines[name],
        `turn ${turn}`,
        10 * turn,
        10 * turn + 15,
        turn < 3 ? counters : wider,
      );
      expect(result).toEqual({ inserted: turn ? 10 : 15, updated: turn ? 5 : 0, deleted: 0 });
    }
    const expected = Array.from({ length: 65 }, (_, id) => `${id} turn ${Math.min(5, Math.floor(id / 10))}`);
    const table = await site.warehouse.load(counters);
    expect(writersById(await site.warehouse.read(wider))).toEqual(expected);
    for (const engine of Object.values(engines))
      expect(writersById(await engine.query(`SELECT * FROM ${await engine.scan(table)} AS t`))).toEqual(expected);
    // PyIceberg reaches HDFS only through a native library that pip does not have.
    if (storage !== 'HDFS')
      expect(writersById((await pyIceberg([{ metadata: metadataOf(table) }]))[0].rows)).toEqual(expected);
  });

  // On a local folder, Spark's commit is a rename that may overwrite, so it must not race there.
  it.skipIf(storage === 'folder')('race, and no row is lost or doubled', async () => {
    await emptyRestCatalog([counters]);
    const site = siteOn(storage);
    const { duckdb, spark } = await bothEngines(site);
    let sparkDone = false;
    let rounds = 0;
    const bySpark = async () => {
      for (let round = 0; round < 5; round++) await merge(site, spark, 'spark', 10 * round, 10 * round + 20);
    };
    const byDuckDb = async () => {
      for (; !sparkDone && rounds < 16; rounds++) {
        await merge(site, duckdb, 'duckdb', 4 * rounds, 4 * rounds + 6);
        await new Promise((resolve) => setTimeout(resolve, 300));
      }
    };
    await Promise.all([bySpark().finally(() => (sparkDone = true)), byDuckDb()]);
    const ids = Array.from({ length: Math.max(60, 4 * rounds + 2) }, (_, id) => id);
    expect((await site.warehouse.read(counters)).map(({ id }) => id).sort((a, b) => a - b)).toEqual(ids);
    expect(await spark.query('SELECT count(*) AS n FROM ais.test.counters')).toEqual([{ n: ids.length }]);
    const order = (await site.warehouse.load(counters)).metadata.snapshots
      .map(({ summary }) => (summary['engine-name'] ? 's' : 'd'))
      .join('');
    expect(order).toMatch(/d.*s|s.*d/);
  });
});

describe("Spark's own tables", () => {
  const create = (spark, properties = '') =>
    spark.query(
      `CREATE TABLE ais.test.counters (id INT, at TIMESTAMP, writer STRING, amount DOUBLE) USING iceberg PARTITIONED BY (days(at)) ${properties}`,
    );
  const fill = (spark) =>
    spark.query(
      "INSERT INTO ais.test.counters VALUES (0, TIMESTAMP '2024-01-01 00:00:00', 'a', 1.5), (2, TIMESTAMP '2024-01-01 00:00:00', 'b', NULL), (1, TIMESTAMP '2024-02-01 00:00:00', 'c', 3)",
    );

  it('are read by field id, pruned and merged into', async () => {
    const site = siteOn('folder');
    const { duckdb, spark } = await bothEngines(site);
    await create(spark);
    await fill(spark);
    await spark.query('ALTER TABLE ais.test.counters RENAME COLUMN amount TO old_amount');
    await spark.query('ALTER TABLE ais.test.counters ADD COLUMN amount DOUBLE');
    expect(await site.query('SELECT id, old_amount, amount FROM ais.test.counters WHERE id < 2 ORDER BY id')).toEqual([
      { id: 0, old_amount: 1.5, amount: null },
      { id: 1, old_amount: 3, amount: null },
    ]);
    expect(await (await site.warehouse.load(counters)).files({ at: { from: new Date('2024-01-02') } })).toHaveLength(1);
    await merge(site, duckdb, 'ours', 1, 4);
    expect(writersById(await spark.query('SELECT * FROM ais.test.counters'))).toEqual([
      '0 a',
      '1 ours',
      '2 ours',
      '3 ours',
    ]);
    expect(
      await spark.query(
        "SELECT old_amount FROM ais.test.counters WHERE at = TIMESTAMP '2024-02-01 00:00:00' AND id = 1",
      ),
    ).toEqual([{ old_amount: 3 }]);
    expect(readdirSync(join(site.folder, 'warehouse/test/counters/metadata'))).not.toContain('.version-hint.text.crc');
  });

  it.each([
    ["TBLPROPERTIES ('write.delete.mode' = 'merge-on-read')", 'delete files'],
    ["TBLPROPERTIES ('format-version' = '3')", 'format version 3'],
    ["TBLPROPERTIES ('write.format.default' = 'orc')", 'ORC data files'],
  ])('are refused by name with %s', async (properties, feature) => {
    const site = siteOn('folder');
    const spark = await sparkFor(site);
    await create(spark, properties);
    await fill(spark);
    await spark.query('DELETE FROM ais.test.counters WHERE id = 2');
    expect(await site.try('query', 'SELECT * FROM ais.test.counters')).toMatchObject({
      code: 1,
      error: expect.stringContaining(feature),
    });
  });
});
