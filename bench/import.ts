import { appendFile, mkdtemp, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { AisError } from '../support/errors.ts';
import { textTable } from '../support/text.ts';
import { AIS, type Benchmark, measureNode, median, queryNumber, realData } from './measure.ts';
import { buildRelease, RELEASE } from './release.ts';

/** The last release that read a file in memory. */
const RUNS = 3;
const TIMES = 10;
const LOCATION = { id: 'beijing', name: 'Beijing', latitude: 39.93, longitude: 116.42, timezone: 'Asia/Shanghai' };
const ROWS = `SELECT (SELECT count(*) FROM air_quality.openaq_hourly_bronze) + (SELECT count(*) FROM weather.weather_history_bronze)`;

interface Measured {
  readonly rows: number;
  readonly cpuSeconds: number;
  readonly megabytes: number;
}

export const importing: Benchmark = {
  name: 'import',
  async run(folder) {
    const city = realData('cities/beijing');
    if (!city) throw new AisError("It needs Beijing's measurements in the folder that AIS_TEST_DATA names.");
    const files = ['pm25.csv.gz', 'weather.csv.gz'].map((name) => join(city, name));
    const larger = await Promise.all(files.map((file, index) => multiplied(file, join(folder, `${index}.csv.gz`))));
    const cases = [
      { name: `baseline: ${RELEASE}`, command: await buildRelease(), files },
      { name: 'now', command: AIS, files },
      { name: `now, ${TIMES} times the rows`, command: AIS, files: larger },
    ].map((each) => ({ ...each, runs: [] as Measured[] }));
    // They take turns, so that a busy machine slows them alike.
    for (let run = 0; run < RUNS; run++) {
      for (const { command, files, runs } of cases) runs.push(await measureImport(command, files, folder));
    }
    const usual = (index: number, of: keyof Measured): number => median(cases[index]?.runs.map((run) => run[of]) ?? []);
    const rows = cases.map(({ name }, index) => [
      name,
      String(usual(index, 'rows')),
      usual(index, 'cpuSeconds').toFixed(1),
      (usual(index, 'cpuSeconds') / usual(0, 'cpuSeconds')).toFixed(2),
      usual(index, 'megabytes').toFixed(0),
      (usual(index, 'megabytes') / usual(0, 'megabytes')).toFixed(2),
    ]);
    const header = ['import', 'rows stored', 'CPU seconds', 'x baseline', 'peak MB', 'x baseline'];
    return `Beijing's twelve stations and weather for four years, the median of ${RUNS} runs\n${textTable(header, rows)}`;
  },
};

async function measureImport(command: string, files: readonly string[], folder: string): Promise<Measured> {
  const site = await mkdtemp(join(folder, 'site-'));
  await writeFile(join(site, 'ais.yaml'), JSON.stringify({ locations: [LOCATION] }));
  const cost = await measureNode([command, 'import', ...files], site);
  return { ...cost, rows: await queryNumber(ROWS, site) };
}

/** The rows again and again under other stations, each copy from the first hour on, so the file is not in order of time. */
async function multiplied(path: string, target: string): Promise<string> {
  const [header = '', ...rows] = gunzipSync(await readFile(path))
    .toString()
    .trim()
    .split('\n');
  const hasStations = header.startsWith('time,station_id,');
  await writeFile(target, gzipSync(`${hasStations ? header : header.replace(',', ',station_id,')}\n`));
  for (let copy = 0; copy < TIMES; copy++) {
    const renamed = rows.map((row) => row.replace(',', hasStations ? `,${copy}-` : `,${copy},`));
    await appendFile(target, gzipSync(`${renamed.join('\n')}\n`));
  }
  return target;
}
