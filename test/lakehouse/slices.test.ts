import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { DuckDbEngine } from '../../lakehouse/engines/duckdb/engine.ts';
import { monthSlices } from '../../lakehouse/slices.ts';
import { defineTable } from '../../lakehouse/table-definition.ts';
import { writeTable } from '../../lakehouse/write.ts';
import { writeRows } from '../../lakehouse/write-rows.ts';
import { Site } from '../support/site.ts';

const day = (number) => new Date(Date.UTC(2024, 0, number));
const readings = defineTable({
  name: 'test.readings',
  description: 'For tests.',
  columns: { place: 'string', time: 'timestamp', value: 'double?' },
  key: ['place', 'time'],
  time: 'time',
  partitionBy: [{ monthOf: 'time' }],
});

async function openEngine(cellsAtOnce) {
  const engine = await DuckDbEngine.open();
  onTestFinished(() => engine.close());
  return cellsAtOnce ? Object.defineProperty(engine, 'cellsAtOnce', { value: cellsAtOnce }) : engine;
}

it('months are put together while they fit, and the slices at the ends are open', () => {
  const loads = [1, 20, 35, 70, 100].map((number) => ({ time: day(number), cells: number === 70 ? 50 : 3 }));
  expect(monthSlices(loads, 10)).toEqual([
    { from: undefined, before: day(61), cells: 9 },
    { from: day(61), before: day(92), cells: 50 },
    { from: day(92), before: undefined, cells: 3 },
  ]);
});

describe.each([
  ['by month', readings],
  ['not at all', { ...readings, partitionBy: [] }],
])('a write in slices, to a table that is partitioned %s,', (_, table) => {
  it('inserts, updates and deletes in one commit', async () => {
    const site = new Site();
    const writer = { warehouse: site.warehouse, engine: await openEngine(20) };
    const rows = (first, last, change = 0) =>
      Array.from({ length: last - first + 1 }, (_, index) => first + index).map((number) => ({
        place: 'a',
        time: day(number),
        value: number % 10 === 0 ? number + change : number,
      }));
    await writeRows(writer, table, rows(1, 120));
    const result = await writeRows(writer, table, rows(41, 150, 0.5), { mode: 'replace', scope: {} });
    expect(result).toEqual({ inserted: 30, updated: 8, deleted: 40 });
    expect(await site.rows(table)).toEqual(rows(41, 150, 0.5));
    expect((await site.warehouse.load(table)).metadata.snapshots).toHaveLength(2);
  });
});

it("a change to a large file's last rows parts them from the older ones, which the next change leaves alone", async () => {
  const site = new Site();
  const engine = await openEngine();
  const write = async (sql) => {
    const target = { definition: readings, table: await site.warehouse.ensure(readings) };
    await writeTable(engine, target, `(${sql})`, { mode: 'merge' });
    return (await (await site.warehouse.load(readings)).files()).sort((a, b) =>
      Number(b.record_count - a.record_count),
    );
  };
  const rows = (firstDay, value) => `SELECT CAST(place AS STRING) AS place, ${value}e0 AS value,
    TIMESTAMPTZ '2023-12-31' + to_days(day::INT) AS time FROM range(12000) AS a (place), range(${firstDay}, 31) AS b (day)`;
  await write(rows(1, 1));
  const [older, recent] = await write(rows(29, 2));
  expect([older.record_count, recent.record_count]).toEqual([28n * 12_000n, 2n * 12_000n]);
  expect((await write(rows(30, 3))).map(({ file_path }) => file_path === older.file_path)).toEqual([true, false]);
  const stored = await engine.scan(await site.warehouse.load(readings));
  expect(await engine.query(`SELECT count(*) / 12000 AS days FROM ${stored} GROUP BY value ORDER BY value`)).toEqual(
    [28, 1, 1].map((days) => ({ days })),
  );
});

it('statements that run out of memory side by side are run again one at a time, and one that does so alone fails', async () => {
  const engine = await DuckDbEngine.open(800);
  onTestFinished(() => engine.close());
  // A stand-in for two statements that each need most of the memory.
  let running = 0;
  const greedy = async () => {
    const isAlone = ++running === 1;
    await sleep(20);
    if (running-- > 1 || !isAlone) throw new Error('Out of Memory Error');
    return 'done';
  };
  const { session } = engine;
  expect(await Promise.all([1, 2].map(() => session.withConnection(greedy)))).toEqual(['done', 'done']);
  const tooLarge = session.withConnection(() => Promise.reject(new Error('Out of Memory Error')));
  await expect(tooLarge).rejects.toThrow('DuckDB ran out of memory');
});

it('compaction in slices keeps every row', async () => {
  const site = new Site();
  const engine = await openEngine(6);
  const rows = ['a', 'b'].flatMap((place) =>
    [1, 40, 70].map((number) => ({ place, time: day(number), value: number })),
  );
  for (const part of [rows.slice(0, 3), rows.slice(3)]) await site.write(readings, part);
  expect(await engine.compact(await site.warehouse.load(readings))).toBe(6);
  expect(await (await site.warehouse.load(readings)).files()).toHaveLength(3);
  expect(await site.rows(readings)).toEqual(rows);
});

it('rows from memory reach the engine whatever their text, and a number that is not finite is null', async () => {
  const engine = await openEngine();
  const texts = ['', 'a,"b"\r\nc\rd', '\0', 'Hà Nội 🌫', 'x'.repeat(3 << 20), null];
  const rows = texts.map((text, index) => ({
    text,
    value: [Number.NaN, Number.POSITIVE_INFINITY, -1e-300][index] ?? index,
  }));
  const staged = await engine.stageRows({ text: 'string?', value: 'double?' }, rows, (relation) =>
    engine.query(`FROM ${relation}`),
  );
  expect(staged).toEqual(rows.map(({ text, value }) => ({ text, value: Number.isFinite(value) ? value : null })));
});
