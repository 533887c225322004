import { cpSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { stringify } from 'yaml';
import { loadConfig } from '../../config/load.ts';
import { withFeatures } from '../../jobs/air/features/feature-set.ts';
import { chosenFeatures } from '../../jobs/air/features/feature-sets.ts';
import { simulate } from '../../jobs/cli/demo/simulate.ts';
import { runCli } from '../../jobs/cli/run.ts';
import { DuckDbEngine } from '../../lakehouse/engines/duckdb/engine.ts';
import { writeRows } from '../../lakehouse/write-rows.ts';
import { masterFeatures, servingFeatures, trainingDataset } from '../../tables/features.ts';
import { openWarehouse } from '../../tables/open-warehouse.ts';

export const hanoi = {
  id: 'hanoi',
  name: 'Hanoi',
  latitude: 21.0285,
  longitude: 105.8542,
  timezone: 'Asia/Ho_Chi_Minh',
};
export const paris = { id: 'paris', name: 'Paris', latitude: 48.8566, longitude: 2.3522, timezone: 'Europe/Paris' };

/** Real measurements and schemas, which are not part of the project. */
export const testData = resolve(process.env.AIS_TEST_DATA ?? '../shared');
export const hasTestData = existsSync(join(testData, 'data'));
export const needsTestData = hasTestData ? '' : ' (skipped: AIS_TEST_DATA names no folder of test data)';

const folders = [];
export function removeTempFolders() {
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true, force: true });
}

export function tempFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'ais-test-'));
  folders.push(folder);
  return folder;
}

/** A folder with a config and a warehouse, and the command line run in this process. */
export class Site {
  constructor(config = {}, env = {}, folder = tempFolder()) {
    this.folder = folder;
    this.settings = config;
    // No test may reach a live service, so Open-Meteo is off until a test gives it an address.
    const sources = {
      open_meteo: { enabled: false },
      cache_dir: 'cache',
      retry_seconds: 0,
      rate_limits: false,
      ...config.sources,
    };
    // Workers need compiled code, so tests that run from source do without.
    const settings = {
      ...config,
      sources,
      hysplit: { threads: 1, ...config.hysplit },
      model: { threads: 1, workers: 1, ...config.model },
    };
    this.configFile = join(folder, 'ais.yaml');
    // Another worker may be reading the config of a shared folder.
    if (!existsSync(this.configFile)) writeFileSync(this.configFile, stringify(settings));
    this.env = { AIS_CONFIG: this.configFile, ...env };
  }

  get config() {
    return loadConfig({ env: this.env });
  }

  get warehouse() {
    return openWarehouse(this.config);
  }

  file(name, content) {
    const path = join(this.folder, name);
    writeFileSync(path, content);
    return path;
  }

  copy(settings = {}) {
    const copy = new Site({ ...this.settings, ...settings });
    cpSync(join(this.folder, 'warehouse'), join(copy.folder, 'warehouse'), { recursive: true });
    return copy;
  }

  async try(...args) {
    const output = { stdout: '', stderr: '' };
    const into = (name) => ({ write: (text) => (output[name] += text) });
    const { signal } = new AbortController();
    const code = await runCli({ args, env: this.env, stdout: into('stdout'), stderr: into('stderr'), signal });
    const logs = output.stderr
      .split('\n')
      .filter(Boolean)
      .map((line) => JSON.parse(line));
    return { code, stdout: output.stdout, logs, error: logs.find(({ event }) => event === 'failed')?.message };
  }

  async run(...args) {
    const result = await this.try(...args);
    if (result.code !== 0) throw new Error(`ais ${args.join(' ')}: ${result.error}`);
    return result;
  }

  async query(sql) {
    return JSON.parse((await this.run('query', sql, '--format', 'json')).stdout);
  }

  /** A feature table has the columns of the config's feature set. */
  defined(table) {
    const isOfFeatures = [masterFeatures, trainingDataset, servingFeatures].includes(table);
    return isOfFeatures ? withFeatures(table, chosenFeatures(this.config).schema) : table;
  }

  /** A table's rows in key order, without lineage columns. */
  async rows(table, filter) {
    const keyOf = (row) => JSON.stringify(table.key.map((column) => row[column]));
    const rows = await this.warehouse.read(this.defined(table), filter);
    for (const row of rows) for (const column of table.lineage ?? []) delete row[column];
    return rows
      .map((row) => [keyOf(row), row])
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([, row]) => row);
  }

  async write(table, rows, options) {
    const engine = await DuckDbEngine.open();
    await writeRows({ warehouse: this.warehouse, engine }, this.defined(table), rows, options).finally(() =>
      engine.close(),
    );
  }

  /** Changes stored rows behind the jobs' backs. */
  async alter(table, change, options) {
    await this.write(
      table,
      (await this.warehouse.read(this.defined(table))).map((row) => ({ ...row, ...change(row) })),
      options,
    );
  }

  remove(table, scope) {
    return this.write(table, [], { mode: 'replace', scope });
  }

  importText(text, ...flags) {
    return this.run('import', this.file('data.csv', text), ...flags);
  }

  async importSimulated({ location = hanoi, hours = 2400, lastHour = new Date('2024-04-10T00:00Z'), seed = 1 } = {}) {
    const { air, weather } = simulate({ location, hours, lastHour, seed, stations: 3 });
    const files = [this.file('air.csv', air), this.file('weather.csv', weather)];
    await this.run('import', ...files, '--location', location.id, '--data-kind', 'simulated');
  }

  /** Every file of the warehouse, to show that a command wrote nothing. */
  files() {
    return readdirSync(join(this.folder, 'warehouse'), { recursive: true }).sort();
  }
}

/** A plain hourly CSV from `[hours after start, ...cells]`. */
export function hourlyCsv(start, header, rows) {
  const at = (hours) => new Date(Date.parse(start) + hours * 3_600_000).toISOString();
  return [`time,${header}`, ...rows.map(([hours, ...cells]) => [at(hours), ...cells].join(','))].join('\n');
}
