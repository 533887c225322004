// First builds: of a real network, of many simulated cities, and on Spark.
import { existsSync } from 'node:fs';
import { cp, readdir, readFile, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { sum } from 'es-toolkit/math/sum';
import { parse } from 'yaml';
import { AisError } from '../support/errors.ts';
import { packageFile } from '../support/package.ts';
import { CURRENT_FEATURES, configureSite, simulateCities } from './cities.ts';
import { AIS, type Benchmark, type Cost, comparisonTable, measureNode, queryNumber, realData } from './measure.ts';
import { buildRelease, LAST_RELEASE } from './release.ts';

/** What a new city gets from Open-Meteo. */
const HOURS = 2 * 8760;
const CITIES = Number(process.env.CITIES ?? 200);
const CITIES_ON_SPARK = 20;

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

interface Build extends Cost {
  /** The rows of features. */
  readonly hours: number;
  readonly diskMegabytes: number;
}

export const network: Benchmark = {
  name: 'network',
  async run(site) {
    const data = realData('networks/taiwan');
    if (!data) throw new AisError('It needs networks/taiwan in AIS_TEST_DATA.');
    const config = { ...parse(await readFile(join(data, 'ais.yaml'), 'utf8')), ...CURRENT_FEATURES };
    await writeFile(join(site, 'ais.yaml'), JSON.stringify(config));
    const files = (await readdir(data, { recursive: true })).filter((name) => name.endsWith('.csv.gz'));
    await loadBronze(site, ['import', ...files.map((name) => join(data, name)), '--all-locations']);
    return besideLastRelease(site, 'the PM2.5 of 64 stations in Taiwan, over three years');
  },
};

export const scale: Benchmark = {
  name: 'scale',
  async run(folder) {
    const site = await simulatedSite(join(folder, 'site'), CITIES, HOURS);
    return besideLastRelease(site, `${CITIES} simulated cities with three stations each, over two years`);
  },
};

export const spark: Benchmark = {
  name: 'spark',
  async run(folder) {
    const home = packageFile('.cache/spark');
    if (!existsSync(join(home, 'home'))) throw new AisError('It needs Spark; run "npm run spark:setup".');
    // The release has no Spark in its own folder.
    const env = { SPARK_HOME: join(home, 'home'), PYSPARK_DRIVER_PYTHON: join(home, 'bin/python') };
    const least = await simulatedSite(join(folder, 'least'), 1, 14 * 24);
    const most = await simulatedSite(join(folder, 'most'), CITIES_ON_SPARK, HOURS);
    const released = await firstBuild(least, [await buildRelease(LAST_RELEASE), ...ON_SPARK], env);
    const lines = ['A first build of simulated cities. The fixed cost is that of one city and two weeks.'];
    for (const [engine, command] of Object.entries({ embedded: [AIS, 'build'], Spark: [AIS, ...ON_SPARK] })) {
      const [small, large] = [await firstBuild(least, command), await firstBuild(most, command)];
      const aMillion = (1e6 * (large.seconds - small.seconds)) / (large.hours - small.hours);
      const ratio = engine === 'Spark' ? ` (${(small.seconds / released.seconds).toFixed(2)} x ${LAST_RELEASE})` : '';
      lines.push(
        `${engine}: ${small.seconds.toFixed(1)} s${ratio}, and ${aMillion.toFixed(0)} s a million city hours.`,
      );
    }
    return lines.join('\n');
  },
};

async function besideLastRelease(site: string, what: string): Promise<string> {
  const theirs = await firstBuild(site, [await buildRelease(LAST_RELEASE), 'build']);
  const ours = await firstBuild(site, [AIS, 'build']);
  if (ours.hours < 0.99 * theirs.hours) throw new Error(`The build gave only ${ours.hours} rows of features.`);
  return [
    `A first build of ${what}`,
    comparisonTable([['build', ours, theirs]], LAST_RELEASE),
    `${ours.hours} city hours, at ${((1e6 * ours.cpuSeconds) / ours.hours).toFixed(0)} CPU s a million.`,
    `The warehouse has ${ours.diskMegabytes.toFixed(0)} MB, ${(ours.diskMegabytes / theirs.diskMegabytes).toFixed(2)} x ${LAST_RELEASE}.`,
  ].join('\n');
}

async function simulatedSite(site: string, cities: number, historyHours: number): Promise<string> {
  await configureSite(site, cities);
  const files = join(site, 'files');
  const [history = []] = await simulateCities(files, { cities, historyHours, lastHour: new Date('2024-12-31T23:00Z') });
  await loadBronze(site, history);
  await rm(files, { recursive: true });
  return site;
}

/** Every build starts from a copy of these tables. The release imports them, so that both can read them. */
async function loadBronze(site: string, importing: readonly string[]): Promise<void> {
  await measureNode([await buildRelease(LAST_RELEASE), ...importing], site);
  await cp(join(site, 'warehouse'), join(site, 'bronze'), { recursive: true });
}

async function firstBuild(site: string, command: readonly string[], env: NodeJS.ProcessEnv = {}): Promise<Build> {
  const warehouse = join(site, 'warehouse');
  await rm(warehouse, { recursive: true });
  await cp(join(site, 'bronze'), warehouse, { recursive: true });
  const { seconds, cpuSeconds, megabytes } = await measureNode(command, site, env);
  const hours = await queryNumber('SELECT count(*) FROM features.hanoi_pm25_serving_features_gold', site);
  const names = await readdir(warehouse, { recursive: true });
  const sizes = await Promise.all(names.map(async (name) => (await stat(join(warehouse, name))).size));
  return { seconds, cpuSeconds, megabytes, hours, diskMegabytes: sum(sizes) / 1e6 };
}
