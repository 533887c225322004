// A first build of many cities, and from it each engine's fixed cost and cost by the row.
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { textTable } from '../support/text.ts';
import { configureSite, simulateCities } from './cities.ts';
import { AIS, type Benchmark, type Cost, measureNode, queryNumber } from './measure.ts';

/** What a new city gets from Open-Meteo. */
const HOURS = 2 * 8760;
const CITIES = Number(process.env.CITIES ?? 200);

/** Two executors of one core, each in a process of its own. */
const ON_SPARK = [
  'submit',
  'build',
  '--master',
  'local-cluster[2,1,3072]',
  '--driver-memory',
  '2g',
  '--executor-memory',
  '3g',
];

export const scale = benchmarkOf('scale', 'embedded', ['build']);
export const scaleOnSpark = benchmarkOf('scale-spark', 'on Spark, whose own memory is not in the peak', ON_SPARK);

function benchmarkOf(name: string, engine: string, build: readonly string[]): Benchmark {
  return {
    name,
    async run(folder) {
      const least = await firstBuild(join(folder, 'least'), 1, 14 * 24, build);
      const most = await firstBuild(join(folder, 'most'), CITIES, HOURS, build);
      const rows = [least, most].map(({ cities, hours, seconds, cpuSeconds, megabytes }) =>
        [cities, hours, seconds, cpuSeconds, megabytes].map((value) => value.toFixed(value < 20 && value % 1 ? 1 : 0)),
      );
      const aMillion = (measure: keyof Cost): string =>
        ((1e6 * (most[measure] - least[measure])) / (most.hours - least.hours)).toFixed(0);
      return [
        `A first "ais build" of simulated cities with three stations each, ${engine}`,
        textTable(['cities', 'city hours', 'wall s', 'CPU s', 'peak MB'], rows),
        `A million city hours take ${aMillion('seconds')} s, and ${aMillion('cpuSeconds')} s of CPU.`,
      ].join('\n');
    },
  };
}

async function firstBuild(
  site: string,
  cities: number,
  historyHours: number,
  build: readonly string[],
): Promise<Cost & { cities: number; hours: number }> {
  await configureSite(site, cities);
  const files = join(site, 'files');
  const [history = []] = await simulateCities(files, { cities, historyHours, lastHour: new Date('2024-12-31T23:00Z') });
  await measureNode([AIS, ...history], site);
  await rm(files, { recursive: true });
  const cost = await measureNode([AIS, ...build], site);
  const hours = await queryNumber('SELECT count(*) FROM features.hanoi_pm25_serving_features_gold', site);
  if (hours < 0.9 * cities * historyHours) throw new Error(`The build gave only ${hours} rows of features.`);
  return { ...cost, cities, hours };
}
