// A first build of many cities on each engine, and from it their fixed cost and cost by the row.
import { existsSync } from 'node:fs';
import { cp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { packageFile } from '../support/package.ts';
import { textTable } from '../support/text.ts';
import { configureSite, simulateCities } from './cities.ts';
import { AIS, type Benchmark, type Cost, measureNode, queryNumber } from './measure.ts';

/** What a new city gets from Open-Meteo. */
const HOURS = 2 * 8760;
const CITIES = Number(process.env.CITIES ?? 200);

/** Two executors of one core, each in a process of its own. */
const ON_SPARK = ['--master', 'local-cluster[2,1,3072]', '--driver-memory', '2g', '--executor-memory', '3g'];
const HAS_SPARK = existsSync(packageFile('.cache/spark/home'));
const BUILDS = { embedded: ['build'], ...(HAS_SPARK && { Spark: ['submit', 'build', ...ON_SPARK] }) };

interface Build extends Cost {
  readonly engine: string;
  readonly cities: number;
  readonly hours: number;
}

export const scale: Benchmark = {
  name: 'scale',
  async run(folder) {
    const most = await firstBuilds(join(folder, 'most'), CITIES, HOURS);
    const least = await firstBuilds(join(folder, 'least'), 1, 14 * 24);
    const text = (value: number): string => value.toFixed(value < 20 && value % 1 ? 1 : 0);
    const rows = [...least, ...most].map(({ engine, cities, hours, seconds, cpuSeconds, megabytes }) => [
      engine,
      ...[cities, hours, seconds].map(text),
      // An executor's CPU time is counted only if its parent happens to wait for it, and its memory never.
      ...[cpuSeconds, megabytes].map((value) => (engine === 'embedded' ? text(value) : '')),
    ]);
    return [
      'A first "ais build" of simulated cities with three stations each',
      textTable(['engine', 'cities', 'city hours', 'wall s', 'CPU s', 'peak MB'], rows),
      ...most.map((large, index) => costByTheRow(least[index] as Build, large)),
      ...(HAS_SPARK ? [] : ['Skipped Spark; run "npm run spark:setup".']),
    ].join('\n');
  },
};

function costByTheRow(small: Build, large: Build): string {
  const seconds = (1e6 * (large.seconds - small.seconds)) / (large.hours - small.hours);
  return `${large.engine}: a million city hours take ${seconds.toFixed(0)} s.`;
}

/** One for each engine, from the same bronze tables. */
async function firstBuilds(site: string, cities: number, historyHours: number): Promise<Build[]> {
  await configureSite(site, cities);
  const [files, warehouse, bronze] = [join(site, 'files'), join(site, 'warehouse'), join(site, 'bronze')];
  const [history = []] = await simulateCities(files, { cities, historyHours, lastHour: new Date('2024-12-31T23:00Z') });
  await measureNode([AIS, ...history], site);
  await rm(files, { recursive: true });
  await cp(warehouse, bronze, { recursive: true });
  const builds: Build[] = [];
  for (const [engine, command] of Object.entries(BUILDS)) {
    const { seconds, cpuSeconds, megabytes } = await measureNode([AIS, ...command], site);
    const hours = await queryNumber('SELECT count(*) FROM features.hanoi_pm25_serving_features_gold', site);
    if (hours < 0.9 * cities * historyHours) throw new Error(`The build gave only ${hours} rows of features.`);
    builds.push({ engine, cities, hours, seconds, cpuSeconds, megabytes });
    console.error(`${engine} built ${hours} city hours in ${seconds.toFixed(0)} s.`);
    await rm(warehouse, { recursive: true });
    await cp(bronze, warehouse, { recursive: true });
  }
  return builds;
}
