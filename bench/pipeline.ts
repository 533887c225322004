import { readdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { defaultLocation } from '../config/location.ts';
import { simulate } from '../jobs/cli/demo/simulate.ts';
import { AIS, type Benchmark, type Cost, costTable, measureNode, measureScript, realData, total } from './measure.ts';

/** The least that any pipeline must do: start Node and DuckDB, and turn the files into Parquet. */
const BASELINE = `
  import { DuckDBInstance } from '@duckdb/node-api';
  const [folder, ...files] = process.argv.slice(1);
  const connection = await (await DuckDBInstance.create()).connect();
  for (const [index, file] of files.entries()) {
    await connection.run(\`COPY (FROM read_csv($1)) TO '\${folder}/\${index}.parquet'\`, [file]);
  }`;

/** Starts the API as `ais serve` does, asks for the forecast, and stops. */
const FIRST_ANSWER = `
  import { runCli } from './build/jobs/cli/run.js';
  const stop = new AbortController();
  const write = async (line) => {
    const { url } = JSON.parse(line);
    if (!url) return;
    if (!(await fetch(url + '/api/v1/hanoi/pm25/forecast/latest')).ok) throw new Error('no forecast');
    stop.abort();
  };
  const { env, stdout } = process;
  process.exitCode = await runCli({ args: ['serve', '--port', '0'], env, stdout, stderr: { write }, signal: stop.signal });`;

export const pipeline: Benchmark = {
  name: 'pipeline',
  async run(folder) {
    const { files, title } = await inputFiles(folder);
    const baseline = await measureScript(BASELINE, [folder, ...files]);
    const steps: [string, Cost][] = [];
    for (const args of [['import', ...files], ['build'], ['train'], ['promote', '--latest'], ['predict']]) {
      steps.push([args[0] ?? '', await measureNode([AIS, ...args], folder)]);
    }
    const env = { ICEBERG_WAREHOUSE: join(folder, 'warehouse') };
    steps.push(['serve, to the first answer', await measureScript(FIRST_ANSWER, [], env)]);
    const table = costTable([...steps, total(steps)], ['DuckDB, CSV to Parquet', baseline]);
    return `From files to a served forecast, on ${title}\n${table}`;
  },
};

export async function inputFiles(folder: string): Promise<{ files: string[]; title: string }> {
  const airNow = realData('airnow');
  const weather = realData('hourly/hanoi-weather.csv');
  if (airNow && weather) {
    const names = (await readdir(airNow)).filter((name) => name.startsWith('Hanoi_'));
    return { files: [...names.map((name) => join(airNow, name)), weather], title: 'real data: Hanoi, 2016 to 2020' };
  }
  const simulated = simulate({
    location: defaultLocation,
    lastHour: new Date('2020-08-01'),
    hours: 36_000,
    seed: 1,
    stations: 1,
  });
  for (const [name, content] of Object.entries(simulated)) await writeFile(join(folder, `${name}.csv`), content);
  const files = Object.keys(simulated).map((name) => join(folder, `${name}.csv`));
  return { files, title: 'simulated data, because AIS_TEST_DATA names no real data' };
}
