// The next hour: its import, build and forecast, each in a process of its own.
import { join } from 'node:path';
import { addHours, startOfHour } from '../support/time.ts';
import { configureSite, simulateCities } from './cities.ts';
import {
  AIS,
  type Benchmark,
  type Comparison,
  type Cost,
  comparisonTable,
  measureNode,
  medianCost,
  total,
} from './measure.ts';
import { buildRelease, RELEASE } from './release.ts';

const STEPS = ['import', 'build', 'predict'];
/** Enough for one in which small files are folded together. */
const HOURS = 9;
const MANY = 100;

interface Deployment {
  readonly ais: string;
  readonly cities: number;
}

export const hourly: Benchmark = {
  name: 'hourly',
  async run(folder) {
    const release = { ais: await buildRelease(join(folder, 'release')), cities: 1 };
    const rows = await compare(folder, 365, { ais: AIS, cities: 1 }, release);
    return `The next hour of a simulated city with a year of history; the median of ${HOURS}\n${comparisonTable(rows, RELEASE)}`;
  },
};

export const cities: Benchmark = {
  name: 'cities',
  async run(folder) {
    const rows = await compare(folder, 90, { ais: AIS, cities: MANY }, { ais: AIS, cities: 1 });
    return `The next hour of ${MANY} simulated cities with 90 days of history; the median of ${HOURS}\n${comparisonTable(rows, 'one')}`;
  },
};

async function compare(folder: string, days: number, own: Deployment, other: Deployment): Promise<Comparison[]> {
  const sites = [await deploy(join(folder, 'own'), days, own), await deploy(join(folder, 'other'), days, other)];
  const costs: Cost[][][] = [[], []];
  // In turns, so that a slow spell of the machine falls on both.
  for (let hour = 0; hour < HOURS; hour++) {
    for (const [index, runHour] of sites.entries()) costs[index]?.push(await runHour(hour));
  }
  return [...STEPS, 'all'].map((name, step) => {
    const [ours, theirs] = costs.map((hours) => medianCost(hours.map((steps) => steps[step] ?? total(steps))));
    return [name, ours as Cost, theirs as Cost];
  });
}

/** Takes a site to its first forecast, and returns what runs a later hour. */
async function deploy(
  site: string,
  days: number,
  { ais, cities }: Deployment,
): Promise<(hour: number) => Promise<Cost[]>> {
  await configureSite(site, cities);
  const lastHour = addHours(startOfHour(Date.now()), -HOURS - 1);
  const [history = [], ...later] = await simulateCities(site, {
    cities,
    historyHours: 24 * days,
    lastHour,
    laterHours: HOURS,
  });
  const run = async (...commands: readonly string[][]): Promise<Cost[]> => {
    const costs: Cost[] = [];
    for (const args of commands) costs.push(await measureNode([ais, ...args], site));
    return costs;
  };
  const forAll = (...args: string[]): string[] => [...args, '--all-locations'];
  await run(history, ['build'], forAll('train'), forAll('promote', '--latest', '--force'), forAll('predict'));
  return (hour) => run(later[hour] ?? [], ['build', '--hourly'], forAll('predict'));
}
