import { join } from 'node:path';
import { mapValues } from 'es-toolkit/object/mapValues';
import { loadConfig } from '../config/load.ts';
import { DuckDbEngine } from '../lakehouse/engines/duckdb/engine.ts';
import { cast, selectList } from '../lakehouse/sql.ts';
import { writeTable } from '../lakehouse/write.ts';
import { openMeteoRaw, RAW_NAMES } from '../tables/aq.ts';
import { openWarehouse } from '../tables/open-warehouse.ts';
import {
  AIS,
  type Benchmark,
  type Cost,
  comparisonTable,
  measureNode,
  measureScript,
  queryNumber,
  total,
} from './measure.ts';

const LOCATIONS = 63;
const HOURS = 4 * 8766;
const JOBS = ['aq-dim-locations', 'aq-clean-hourly', 'aq-components-hourly', 'aq-index-hourly', 'aq-daily-gold'];

const BASELINE = `
  import { DuckDBInstance } from '@duckdb/node-api';
  const [from, to] = process.argv.slice(1);
  const connection = await (await DuckDBInstance.create()).connect();
  await connection.run(\`COPY (FROM read_parquet($1) ORDER BY location_id, ts) TO '\${to}' (COMPRESSION zstd)\`, [from]);`;

export const aqi: Benchmark = {
  name: 'aqi',
  async run(folder) {
    await simulateRawTable(join(folder, 'warehouse'));
    const raw = join(folder, 'warehouse/aq/raw_open_meteo_hourly/data/**/*.parquet');
    const baseline = await measureScript(BASELINE, [raw, join(folder, 'copy.parquet')]);
    const steps: [string, Cost][] = [];
    for (const job of JOBS) steps.push([job, await measureNode([AIS, job], folder)]);
    const rows = await queryNumber('SELECT count(aqi) FROM aq.aq_index_hourly', folder);
    if (rows !== LOCATIONS * HOURS) throw new Error(`Only ${rows} hours have an index.`);
    const table = comparisonTable(
      [...steps, ['all', total(steps.map(([, cost]) => cost))] as const].map(([name, cost]) => [name, cost, baseline]),
      'one sort in DuckDB',
    );
    return `The aq tables for ${LOCATIONS} locations and 4 years of simulated hours: ${rows} rows\n${table}`;
  },
};

async function simulateRawTable(path: string): Promise<void> {
  const readings = Object.values(RAW_NAMES).map((name, index) => [
    name,
    `round(40 + 25 * sin(hour / ${7 + index} + place) + (hash(place, hour, ${index}) % 150) / 10, 1)`,
  ]);
  const values: Record<string, string> = {
    ...Object.fromEntries(readings),
    location_id: "'city-' || place",
    latitude: '8 + place / 5',
    longitude: '105',
    ts: 'to_timestamp(1640995200 + 3600 * hour)',
    source: "'open-meteo'",
    data_kind: "'simulated'",
    run_id: "'bench'",
    ingested_at: 'now()',
  };
  const columns = mapValues(openMeteoRaw.columns, (type, name) => cast(values[name] ?? 'NULL', type));
  const rows = `SELECT ${selectList(columns)} FROM range(${LOCATIONS}) AS places(place), range(${HOURS}) AS hours(hour)`;
  const table = await openWarehouse(loadConfig({ env: { ICEBERG_WAREHOUSE: path } })).ensure(openMeteoRaw);
  const engine = await DuckDbEngine.open();
  await writeTable(engine, { definition: openMeteoRaw, table }, `(${rows})`, { mode: 'append' });
  await engine.close();
}
